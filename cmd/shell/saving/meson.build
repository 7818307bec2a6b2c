saving_library = static_library('perigee_saving', 'chunk_saving.cpp',
                                override_options: small_code, dependencies: [compiler, diagnostics, whole_files])
chunk_saving = declare_dependency(link_with: saving_library)
