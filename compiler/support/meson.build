support_library = static_library('perigee_support',
                                 files('arena.cpp', 'decimals.cpp', 'long_jump.cpp', 'memory.cpp', 'text_encoding.cpp'),
                                 implicit_include_directories: false,
                                 include_directories: root_include)
support = declare_dependency(link_with: support_library, include_directories: root_include)
