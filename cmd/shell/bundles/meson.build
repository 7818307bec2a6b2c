# `lua` links only the first of these, and the names of the parser clash with the VM's, so this is no unity build.
bundles_library = static_library('perigee_bundles',
                                 'embedded.cpp', 'bundle.cpp', 'combine.cpp', 'executable.cpp', 'module_finder.cpp',
                                 'requirements.cpp', 'wrapper.cpp',
                                 override_options: small_code, dependencies: [compiler, vm, whole_files])
bundles = declare_dependency(link_with: bundles_library, dependencies: [compiler, vm, whole_files])
