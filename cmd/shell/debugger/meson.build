json = declare_dependency(compile_args: '-DJSON_NO_IO',
                          dependencies: dependency('nlohmann_json').partial_dependency(includes: true))
threads = dependency('threads')

debugger_library = static_library('perigee_debugger',
                                  'dap_connection.cpp', 'dap_front.cpp', 'dap_variables.cpp', 'terminal_front.cpp',
                                  override_options: unity + small_code, dependencies: [json, repl, threads, tools])
debugger = declare_dependency(link_with: debugger_library, dependencies: [repl, threads, tools])
