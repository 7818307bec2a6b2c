debugger_engine_library = static_library('perigee_debugger_engine',
                                         'breakpoints.cpp', 'control_flow.cpp', 'debugger.cpp', 'enclosing.cpp',
                                         'expression.cpp', 'function_lookup.cpp', 'held.cpp', 'inspection.cpp',
                                         'mailbox.cpp', 'scope.cpp', 'sites.cpp', 'skipping.cpp', 'sources.cpp',
                                         'stepping.cpp', 'summaries.cpp', 'trigger.cpp', 'watchpoints.cpp',
                                         debugger_platform_sources,
                                         override_options: unity + small_code, dependencies: [tools, utfcpp])
debugger_engine = declare_dependency(link_with: debugger_engine_library, dependencies: tools)
