# It is header-only, and has no pkg-config file. Some systems keep it in a folder of its own.
utfcpp = cpp.has_header('utf8.h') ? declare_dependency() : dependency('utf8cpp', method: 'cmake')

support_library = static_library('perigee_support',
                                 files('arena.cpp', 'decimals.cpp', 'half_up_floats.cpp', 'hash_seed.cpp', 'long_jump.cpp', 'memory.cpp',
                                       'text_encoding.cpp'),
                                 implicit_include_directories: false,
                                 include_directories: root_include, dependencies: utfcpp)
support = declare_dependency(link_with: support_library, include_directories: root_include)
