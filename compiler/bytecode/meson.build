bytecode_library = static_library('perigee_bytecode', files('arena.cpp', 'numerals.cpp'),
                                  include_directories: root_include, dependencies: fmt)
bytecode = declare_dependency(link_with: bytecode_library, include_directories: root_include, dependencies: fmt)
