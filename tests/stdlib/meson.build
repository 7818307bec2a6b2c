stdlib_tests = executable('stdlib_tests',
                          'conversion_test.cpp', 'generators_test.cpp', 'pattern_test.cpp', 'text_buffer_test.cpp',
                          dependencies: [vm, gtest])
test('stdlib', stdlib_tests, protocol: 'gtest', timeout: 120)
