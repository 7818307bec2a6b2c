vm_sources += files('base.cpp', 'error_functions.cpp', 'iterators.cpp', 'loading_functions.cpp')
