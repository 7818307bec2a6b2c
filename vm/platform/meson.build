vm_sources += files('descriptors.cpp', 'pages.cpp')
