running_library = static_library('perigee_running', 'fatal_signals.cpp', 'report.cpp', 'runner.cpp', 'signals.cpp',
                                 override_options: unity + small_code, dependencies: diagnosis)
running_chunks = declare_dependency(link_with: running_library, dependencies: diagnosis)
