syntax_library = static_library('perigee_syntax',
                                files('character_advice.cpp', 'folding.cpp', 'lexer.cpp', 'lexer_errors.cpp',
                                      'lexer_strings.cpp', 'luajit_advice.cpp', 'packed_fields.cpp', 'parser.cpp',
                                      'parser_constructors.cpp', 'parser_declarations.cpp', 'parser_expressions.cpp',
                                      'parser_statements.cpp', 'scopes.cpp', 'scopes_jumps.cpp', 'symbol_table.cpp'),
                                override_options: unity, dependencies: bytecode)
syntax = declare_dependency(link_with: syntax_library, dependencies: bytecode)
