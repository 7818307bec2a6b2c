diagnostics_library = static_library('perigee_diagnostics',
                                     'advice.cpp', 'excerpt.cpp', 'syntax_hints.cpp', 'terminal.cpp', 'words.cpp',
                                     override_options: unity + small_code, dependencies: compiler)
diagnostics = declare_dependency(link_with: diagnostics_library, dependencies: [compiler, vm])
