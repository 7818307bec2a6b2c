files_library = static_library('perigee_files', 'files.cpp', 'folders.cpp', 'inputs.cpp',
                               override_options: small_code, dependencies: support)
whole_files = declare_dependency(link_with: files_library, dependencies: support)
