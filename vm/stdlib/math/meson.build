vm_sources += files('library.cpp', 'random.cpp')
