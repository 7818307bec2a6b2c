vm_sources += files('register_allocation.cpp')
subdir('x64')
