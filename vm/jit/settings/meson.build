vm_sources += files('options.cpp')
