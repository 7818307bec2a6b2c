files_library = static_library('perigee_files', 'files.cpp', 'folders.cpp', 'inputs.cpp', whole_file_source,
                               override_options: small_code, dependencies: vm)
whole_files = declare_dependency(link_with: files_library, dependencies: vm)
