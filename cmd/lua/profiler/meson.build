profiler_library = static_library('perigee_profiler',
                                  'flame_graph.cpp', 'function_names.cpp', 'output.cpp', 'profile.cpp', 'profiler.cpp',
                                  override_options: unity + small_code, dependencies: vm)
profiler = declare_dependency(link_with: profiler_library, dependencies: vm)
