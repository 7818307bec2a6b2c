vm_sources += files('descriptors.cpp', 'executable_memory.cpp', 'memory_files.cpp', 'own_file.cpp', 'pages.cpp',
                    'terminal.cpp', 'terminal_editor.cpp', 'timers.cpp')

# Only Perigee's own modules use these, and vm/modules compiles them with its own cold code.
system_sources = files('system/clocks.cpp', 'system/files.cpp', 'system/folders.cpp', 'system/open_file.cpp',
                       'system/process_tree.cpp', 'system/processes.cpp', 'system/replacement.cpp')

# Only the debugger needs these, so the libraries for hosts go without them.
debugger_platform_sources = files('native_threads.cpp', 'process_family.cpp', 'relaunch.cpp', 'standard_streams.cpp')
