vm_sources += files('conversions.cpp', 'environments.cpp', 'files.cpp', 'math.cpp', 'module.cpp', 'module_tables.cpp',
                    'proxies.cpp', 'random.cpp', 'table.cpp')
