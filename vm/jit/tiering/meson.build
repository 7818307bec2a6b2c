vm_sources += files('code_registry.cpp', 'compilation.cpp', 'log.cpp', 'tiering.cpp', 'unmade_garbage.cpp')
