vm_sources += files('descriptors.cpp', 'executable_memory.cpp', 'own_file.cpp', 'pages.cpp', 'timers.cpp')
vm_sources += files('memory_files.cpp')
