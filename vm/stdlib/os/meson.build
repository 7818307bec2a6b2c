vm_sources += files('calendar.cpp', 'os.cpp')
