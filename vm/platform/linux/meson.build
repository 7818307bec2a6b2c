vm_sources += files('executable_memory.cpp', 'extensions.cpp', 'memory_files.cpp', 'own_file.cpp', 'pages.cpp', 'timers.cpp')
system_sources += files('proc_files.cpp')
debugger_platform_sources += files('relaunch.cpp')
own_symbols_source += files('own_symbols.cpp')
