vm_sources += files('library.cpp', 'sort.cpp', 'sort_uniform.cpp', 'unpack.cpp')
