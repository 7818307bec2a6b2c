profiler = static_library('perigee_profiler',
                          'flame_graph.cpp', 'function_names.cpp', 'output.cpp', 'profile.cpp', 'profiler.cpp',
                          override_options: ['unity=on', 'unity_size=18'], dependencies: vm)
