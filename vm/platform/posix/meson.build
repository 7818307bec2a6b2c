vm_sources += files('c_runtime.cpp', 'libraries.cpp', 'signals.cpp', 'terminal_text.cpp')
system_sources += files('raw_files.cpp')
whole_file_source += files('whole_file.cpp')
vm_sources += files('descriptors.cpp', 'library_images.cpp', 'mappings.cpp', 'terminal.cpp', 'terminal_editor.cpp')
system_sources += files('clocks.cpp', 'files.cpp', 'folders.cpp', 'open_file.cpp', 'process_tree.cpp', 'processes.cpp',
                        'replacement.cpp', 'spawn.cpp')
debugger_platform_sources += files('native_threads.cpp', 'process_family.cpp', 'standard_streams.cpp')
