compiler_tests = executable('compiler_tests',
                            'compiling.cpp', 'debug_information_test.cpp', 'generator_test.cpp', 'lexer_test.cpp',
                            'limits_test.cpp', 'syntax_errors_test.cpp', 'text_encoding_test.cpp',
                            cpp_pch: testing_pch, dependencies: [compiler, gtest, dependency('threads')])
test('compiler', compiler_tests, protocol: 'gtest', timeout: 300)
