vm_sources += files('descriptors.cpp', 'executable_memory.cpp', 'memory_files.cpp', 'own_file.cpp', 'pages.cpp',
                    'native_stack.cpp', 'terminal.cpp', 'terminal_editor.cpp', 'timers.cpp')

# vm/modules compiles these with its own cold code. Outside it, only the debugger uses one: proc_files.cpp.
system_sources = files('proc_files.cpp', 'system/clocks.cpp', 'system/files.cpp', 'system/folders.cpp',
                       'system/open_file.cpp', 'system/process_tree.cpp', 'system/processes.cpp',
                       'system/replacement.cpp', 'system/spawn.cpp')

# Only the debugger needs these, so the libraries for hosts go without them.
debugger_platform_sources = files('native_threads.cpp', 'process_family.cpp', 'relaunch.cpp', 'standard_streams.cpp')

# Only the `lua` command needs this one.
own_symbols_source = files('own_symbols.cpp')
