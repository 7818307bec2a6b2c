# In place of linux/, for a system of which only POSIX is known. It has nothing for the JIT.
vm_sources += files('extensions.cpp', 'memory_files.cpp', 'own_file.cpp', 'pages.cpp', 'timers.cpp')
system_sources += files('process_list.cpp')
debugger_platform_sources += files('relaunch.cpp')
own_symbols_source += files('own_symbols.cpp')
