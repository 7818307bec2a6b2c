# localedef warns about the categories that the definition leaves out, and then exits with 1.
decimal_comma = custom_target(input: 'decimal_comma.locale', output: 'decimal_comma',
                              command: ['sh', '-c', 'localedef -c -i "$0" "./$1" 2> /dev/null; test -f "$1/LC_NUMERIC"',
                                        '@INPUT@', '@OUTPUT@'],
                              build_by_default: true)

bytecode_tests = executable('bytecode_tests',
                            'chunks_test.cpp', 'early_chunks_test.cpp', 'names_test.cpp', 'numerals_test.cpp',
                            'source_file_test.cpp', 'steps_test.cpp', 'stock_lua.cpp', 'verifier_test.cpp',
                            cpp_pch: testing_pch, dependencies: [bytecode, gtest])
test('bytecode', bytecode_tests, protocol: 'gtest', timeout: 120,
     env: {'LOCPATH': meson.current_build_dir()}, depends: decimal_comma)

python = find_program('python3')
test('luac command', python, args: [files('run.py'), luac, 'command'], protocol: 'tap', timeout: 120)
test('luac exchange', python, args: [files('run.py'), luac, 'exchange'], protocol: 'tap', timeout: 600,
     suite: 'release-only')
