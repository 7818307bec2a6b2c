codegen_library = static_library('perigee_codegen',
                                 files('code_buffer.cpp', 'compile.cpp', 'conditions.cpp', 'constant_pool.cpp',
                                       'control_flow.cpp', 'emitter.cpp', 'expressions.cpp', 'generator.cpp',
                                       'lua51_emitter.cpp', 'lua53_emitter.cpp', 'lua54_emitter.cpp',
                                       'lua55_emitter.cpp', 'statements.cpp'),
                                 override_options: unity, dependencies: syntax)
compiler = declare_dependency(link_with: codegen_library, dependencies: syntax)
