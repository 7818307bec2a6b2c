if not has_jit or not is_variable('lua_command')
  subdir_done()
endif

sanitized = {'PERIGEE_TEST_SANITIZED': get_option('b_sanitize') == 'none' ? '0' : '1'}
jit_scripts = meson.current_source_dir() / 'scripts'

jit_tests = executable('jit_tests', 'backend_test.cpp', 'callback_optimizations_test.cpp', 'compiling.cpp',
                       'intrinsics_test.cpp', 'macro_assembler_test.cpp', 'optimizations_test.cpp',
                       'passes_test.cpp', 'register_allocation_test.cpp', 'table_optimizations_test.cpp',
                       cpp_pch: testing_pch, override_options: unity + ['optimization=1'], dependencies: [running, gtest])
test('jit', jit_tests, protocol: 'gtest', suite: 'jit', timeout: 300)

test('The JIT through its log', python, args: [files('test_command.py'), lua_command], suite: ['jit', 'release-only'],
     timeout: 120)

foreach dialect : ['5.4', '5.3']
  test('JIT scripts in ' + dialect, python, args: [script_runner, '--std', dialect, lua_command, jit_scripts],
       env: sanitized, protocol: 'tap', suite: ['jit', 'release-only'], timeout: 300)
  test('JIT scripts in ' + dialect + ', eager', python,
       args: [script_runner, '--std', dialect, lua_command, jit_scripts], env: sanitized + {'PERIGEE_JIT': 'eager,verify'},
       protocol: 'tap', suite: dialect == '5.4' ? ['jit', 'stress'] : ['jit', 'release-only'], timeout: 300)
  test('JIT scripts in ' + dialect + ', baseline code', python,
       args: [script_runner, '--std', dialect, lua_command, jit_scripts],
       env: sanitized + {'PERIGEE_JIT': 'eager,no-optimizer'},
       protocol: 'tap', suite: dialect == '5.4' ? ['jit', 'stress'] : ['jit', 'release-only'], timeout: 300)
  if stock_lua[dialect].found()
    test('JIT scripts on stock ' + dialect, python,
         args: [lua_test_runner, '--stock', stock_lua[dialect].full_path(), jit_scripts],
         protocol: 'tap', suite: ['jit', 'release-only'], timeout: 120)
  endif
endforeach

# The other suites again: with everything optimized at once, with exits forced at random too, through every tier in
# turn, and in baseline code alone.
foreach mode, first_seed : {'eager': '10000', 'eager,deopt': '20000', 'eager,baseline': '30000',
                            'eager,no-optimizer': '40000'}
  foreach dialect : dialects
    test('Lua scripts in @0@, @1@'.format(dialect, mode), python, args: [script_runner, '--std', dialect, lua_command],
         env: sanitized + {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'release-only'], timeout: 600)
  endforeach
  test('C modules and tools, ' + mode, python, args: [ecosystem_runner, 'modules'], depends: lua_command,
       env: {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'release-only'], timeout: 300)
  if stock_lua['5.4'].found() and stock_lua['5.3'].found()
    programs = [differential_runner, lua_command, '--seed', first_seed]
    test('Generated programs, ' + mode, python, args: programs + ['--count', '250', '--only', 'language', 'inlining'],
         env: {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'release-only'], timeout: 300)
    test('Generated hot loops, ' + mode, python, args: programs + ['--count', '250', '--only', 'hot_loops'],
         env: {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'release-only'], timeout: 300)
    test('Graphs of generated programs, ' + mode, python,
         args: programs + ['--count', '10', '--only', 'language', 'inlining', 'hot_loops'],
         env: {'PERIGEE_JIT': mode + ',verify'}, protocol: 'tap', suite: 'jit', timeout: 300)
  endif
endforeach
