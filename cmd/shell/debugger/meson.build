rapidjson = dependency('RapidJSON', include_type: 'system').partial_dependency(includes: true)
threads = dependency('threads')

debugger_library = static_library('perigee_debugger',
                                  'command_input.cpp', 'dap_breakpoints.cpp', 'dap_client.cpp', 'dap_connection.cpp',
                                  'dap_front.cpp', 'dap_launch.cpp', 'dap_session.cpp', 'dap_stack.cpp',
                                  'dap_variables.cpp', 'declaration_reader.cpp', 'json.cpp', 'presentation.cpp',
                                  'prompt_breakpoints.cpp', 'prompt_view.cpp', 'terminal_front.cpp',
                                  override_options: unity + small_code,
                                  dependencies: [compiler, debugger_engine, rapidjson, repl, threads, utfcpp])
debugger = declare_dependency(link_with: debugger_library, dependencies: [compiler, debugger_engine, repl, threads])
