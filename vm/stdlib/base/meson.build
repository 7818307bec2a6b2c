vm_sources += files('base.cpp', 'collector_function.cpp', 'error_functions.cpp', 'iterators.cpp', 'loading_functions.cpp')
