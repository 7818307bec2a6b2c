vm_sources += files('options.cpp')
subdir('feedback')
subdir('code')
subdir('tiering')
