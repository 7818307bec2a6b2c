# `lua` links only the first line of these, and the names of the parser clash with the VM's, so this is no unity build.
bundles_library = static_library('perigee_bundles',
                                 'archive.cpp', 'carried_tree.cpp', 'embedded.cpp',
                                 'binary_file.cpp', 'bundle.cpp', 'combine.cpp', 'data_files.cpp', 'dependencies.cpp',
                                 'elf_file.cpp', 'executable.cpp', 'main_file.cpp', 'module_finder.cpp', 'pe_file.cpp',
                                 'requirements.cpp', 'shebang.cpp', 'wrapper.cpp',
                                 override_options: small_code, dependencies: [compiler, vm, whole_files])
bundles = declare_dependency(link_with: bundles_library, dependencies: [compiler, vm, whole_files])
