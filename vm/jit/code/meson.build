vm_sources += files('cdata_helpers.cpp', 'code.cpp', 'code_memory.cpp', 'dependencies.cpp', 'exits.cpp', 'helpers.cpp', 'lookup_cache.cpp', 'table_samplers.cpp')
