running = declare_dependency(link_with: static_library('running', 'running.cpp', dependencies: [compiler, vm]),
                             dependencies: [compiler, vm])

vm_tests = executable('vm_tests', 'collector_test.cpp', 'heap_test.cpp', 'lowering_test.cpp', 'native_threads_test.cpp',
                      'hashing_test.cpp', 'pacing_test.cpp', 'steering_programs.cpp', 'strings_test.cpp', 'tables_test.cpp',
                      cpp_pch: testing_pch, dependencies: [running, gtest, dependency('threads')])
test('vm', vm_tests, protocol: 'gtest', timeout: 300)

allocation_failure_tests = executable('allocation_failure_tests', 'allocation_failure_test.cpp',
                                      link_args: '-Wl,--wrap=realloc', dependencies: [running, gtest])
test('failing allocations', allocation_failure_tests, protocol: 'gtest', timeout: 300)

memory_limit_tests = executable('memory_limit_tests', 'memory_limit_test.cpp',
                                link_args: '-Wl,--wrap=malloc,--wrap=realloc,--wrap=free', dependencies: [running, gtest])
test('memory limit', memory_limit_tests, protocol: 'gtest', suite: 'release-only', timeout: 300)

without_compiler_tests = executable('without_compiler_tests', 'without_compiler_test.cpp', '../bytecode/stock_lua.cpp',
                                    dependencies: [vm, gtest])
test('vm without the compiler', without_compiler_tests, protocol: 'gtest')

test('layering', python, args: files('layering.py'), suite: 'release-only')
