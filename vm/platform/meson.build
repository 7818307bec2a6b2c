# The headers here are the same for every system. A folder for each system has their sources, and adds them to these.
# posix/ serves every Unix, together with linux/ or portable/.
#   vm_sources                 what every state needs
#   system_sources             vm/platform/system, which vm/modules compiles with its own cold code
#   debugger_platform_sources  what only the debugger needs, so that the libraries for hosts go without it
#   own_symbols_source         what only the `lua` command needs
#   whole_file_source          what only `luac` needs
#   command_resources          what both commands are linked with
vm_sources += files('native_stack.cpp')
system_sources = []
debugger_platform_sources = []
own_symbols_source = []
whole_file_source = []
command_resources = []

if host_machine.system() == 'windows'
  subdir('windows')
else
  subdir('posix')
  subdir(has_only_posix ? 'portable' : 'linux')
endif
