vm_sources += files('file_handle.cpp', 'io.cpp', 'reading.cpp', 'stream.cpp')
