vm_sources += files('arithmetic.cpp', 'conversion.cpp', 'format.cpp', 'frameless_searches.cpp', 'gsub.cpp',
                    'library.cpp', 'literal.cpp', 'pack.cpp', 'pack_format.cpp', 'search.cpp')
