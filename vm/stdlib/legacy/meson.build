vm_sources += files('conversions.cpp', 'environments.cpp', 'files.cpp', 'math.cpp', 'module.cpp', 'proxies.cpp',
                    'random.cpp', 'table.cpp')
