diagnosis_library = static_library('perigee_diagnosis',
                                   'diagnosis.cpp', 'hints.cpp', 'members.cpp', 'method_calls.cpp',
                                   'missing_modules.cpp', 'missing_names.cpp', 'operands.cpp', 'sources.cpp',
                                   override_options: unity + small_code, dependencies: [diagnostics, vm])
diagnosis = declare_dependency(link_with: diagnosis_library, dependencies: [diagnostics, vm])
