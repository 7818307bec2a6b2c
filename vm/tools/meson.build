tools_library = static_library('perigee_tools',
                               'output_file.cpp',
                               'profiler/flame_graph.cpp', 'profiler/function_names.cpp', 'profiler/output.cpp',
                               'profiler/profile.cpp', 'profiler/profiler.cpp',
                               override_options: unity + small_code, dependencies: vm)
tools = declare_dependency(link_with: tools_library, dependencies: vm)
