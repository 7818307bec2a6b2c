vm_sources += files('code_registry.cpp', 'compiler.cpp', 'log.cpp', 'tiering.cpp', 'unmade_garbage.cpp')
