vm_sources += files('options.cpp')
subdir('runtime')
subdir('tiering')
