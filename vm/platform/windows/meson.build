vm_sources += files('background_thread.cpp', 'c_runtime.cpp', 'libraries.cpp', 'own_file.cpp', 'pages.cpp', 'power.cpp',
                    'signals.cpp', 'terminal.cpp', 'terminal_editor.cpp', 'terminal_text.cpp', 'win32.cpp')
system_sources += files('child_process.cpp', 'clocks.cpp', 'command_line.cpp', 'files.cpp', 'folders.cpp',
                        'open_file.cpp', 'processes.cpp', 'raw_files.cpp', 'replacement.cpp', 'wildcards.cpp')
debugger_platform_sources += files('native_threads.cpp', 'process_family.cpp', 'relaunch.cpp', 'standard_streams.cpp')
own_symbols_source += files('own_symbols.cpp')
whole_file_source += files('whole_file.cpp')
command_resources += import('windows').compile_resources('command.rc', depend_files: 'command.manifest',
                                                         include_directories: include_directories('.'))
