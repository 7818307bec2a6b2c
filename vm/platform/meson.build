vm_sources += files('descriptors.cpp', 'pages.cpp')
vm_sources += files('executable_memory.cpp')
