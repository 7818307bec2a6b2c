editor_tests = executable('editor_tests', 'editing_test.cpp', 'random_keys_test.cpp', 'syntax_test.cpp', 'view_test.cpp',
                          override_options: unity + small_code, dependencies: [editor, gtest])
test('editor', editor_tests, protocol: 'gtest', timeout: 300)
