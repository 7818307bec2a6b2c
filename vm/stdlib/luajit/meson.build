vm_sources += files('format.cpp', 'random.cpp', 'visitors.cpp')
