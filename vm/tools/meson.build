tools_library = static_library('perigee_tools',
                               'definitions.cpp',
                               'coverage/counters.cpp', 'coverage/coverage.cpp', 'coverage/lcov_file.cpp',
                               'coverage/lcov_format.cpp', 'coverage/lcov_merge.cpp', 'coverage/report.cpp',
                               'coverage/selection.cpp', 'coverage/source.cpp', 'coverage/source_lines.cpp',
                               'profiler/allocation_sampler.cpp', 'profiler/flame_graph.cpp',
                               'profiler/function_names.cpp', 'profiler/output.cpp', 'profiler/profile.cpp',
                               'profiler/profiler.cpp', 'profiler/time_sampler.cpp',
                               override_options: unity + small_code, dependencies: [vm, xxhash])
tools = declare_dependency(link_with: tools_library, dependencies: vm)

subdir('debugger')
