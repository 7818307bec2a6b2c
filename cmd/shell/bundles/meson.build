# Only luac links these.
bundling_library = static_library('perigee_bundling',
                                  'binary_file.cpp', 'bundle.cpp', 'combine.cpp', 'data_files.cpp', 'dependencies.cpp',
                                  'elf_file.cpp', 'executable.cpp', 'main_file.cpp', 'module_finder.cpp', 'pe_file.cpp',
                                  'requirements.cpp', 'shebang.cpp',
                                  override_options: unity + small_code, dependencies: [compiler, vm, whole_files])
# Each is an object of its own: luac must not get the slots of embedded.cpp, and the parser's names clash with the VM's.
bundles_library = static_library('perigee_bundles', 'archive.cpp', 'carried_tree.cpp', 'embedded.cpp', 'wrapper.cpp',
                                 override_options: small_code, dependencies: [compiler, vm, whole_files])
bundles = declare_dependency(link_with: [bundling_library, bundles_library], dependencies: [compiler, vm, whole_files])
