if not has_jit or not is_variable('lua_command')
  subdir_done()
endif

sanitized = {'PERIGEE_TEST_SANITIZED': get_option('b_sanitize') == 'none' ? '0' : '1'}
jit_scripts = meson.current_source_dir() / 'scripts'

jit_tests = executable('jit_tests', 'backend_test.cpp', 'callback_optimizations_test.cpp', 'checked_mode_test.cpp',
                       'code_memory_test.cpp', 'compiling.cpp', 'dependencies_test.cpp', 'graph_text.cpp',
                       'intrinsics_test.cpp', 'macro_assembler_test.cpp', 'memory_shortage_test.cpp', 'optimizations_test.cpp',
                       'passes_test.cpp', 'register_allocation_test.cpp', 'table_optimizations_test.cpp',
                       cpp_args: ['-Wno-invalid-offsetof', '-DPERIGEE_PASS_CASES="@0@"'.format(meson.current_source_dir() / 'passes')],
                       cpp_pch: testing_pch, override_options: unity + ['optimization=1'], dependencies: [running, gtest])
test('jit', jit_tests, protocol: 'gtest', suite: 'jit', timeout: 300)

test('The JIT through its log', python, args: [files('test_command.py'), lua_command], suite: ['jit', 'release-only'],
     timeout: 120)

if host_machine.system() == 'linux' and not meson.is_cross_build()
  test('The thread and the costs of compiling', python, args: [files('test_tiering.py'), lua_command],
       suite: ['jit', 'release-only'], timeout: 120)
endif

test('JIT scripts, staggered', python, args: [script_runner, '--std', '5.4', lua_command, jit_scripts],
     env: sanitized + {'PERIGEE_JIT': 'eager,staggered,verify'}, protocol: 'tap', suite: ['jit', 'stress'], timeout: 300)

test('Fast paths in the graph', python, args: [files('test_fast_paths.py'), lua_command], suite: ['jit', 'release-only'],
     timeout: 120)

foreach dialect : dialects
  test('JIT scripts in ' + dialect, python, args: [script_runner, '--std', dialect, lua_command, jit_scripts],
       env: sanitized, protocol: 'tap', suite: ['jit', 'release-only'], timeout: 300)
  test('JIT scripts in ' + dialect + ', eager', python,
       args: [script_runner, '--std', dialect, lua_command, jit_scripts], env: sanitized + {'PERIGEE_JIT': 'eager,verify'},
       protocol: 'tap', suite: dialect == '5.4' ? ['jit', 'stress'] : ['jit', 'release-only'], timeout: 300)
  test('JIT scripts in ' + dialect + ', checked', python, args: [script_runner, '--std', dialect, lua_command, jit_scripts],
       env: sanitized + {'PERIGEE_JIT': 'check'}, protocol: 'tap', suite: ['jit', 'release-only'], timeout: 300)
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

# Debian has no stock 5.5, so there the interpreter stands in for it.
comparisons = {'5.5': {'args': ['--std', '5.5'] + (stock_lua['5.5'].found() ? [] : ['--against-interpreter']), 'count': '100'}}
if stock_lua['5.4'].found() and stock_lua['5.3'].found()
  comparisons += {'5.4 and 5.3': {'args': [], 'count': '250'}}
endif
# One program for each theme.
at_capacities = ['--count', '650', '--stretch', '0.1', '--only', 'capacities']

# The other suites again: with everything optimized at once, with exits forced at random too, through every tier in
# turn and by way of the compiler's thread, in baseline code alone, and with an assertion for each load and check that is
# removed.
foreach mode, first_seed : {'eager': '10000', 'eager,deopt': '20000', 'eager,baseline,staggered': '30000',
                            'eager,no-optimizer': '40000', 'eager,check': '80000'}
  foreach dialect : mode in ['eager,deopt', 'eager,check'] ? dialects : ['5.4']
    test('Lua scripts in @0@, @1@'.format(dialect, mode), python, args: [script_runner, '--std', dialect, lua_command],
         env: sanitized + {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'modes', 'release-only'], timeout: 600)
  endforeach
  test('C modules and tools, ' + mode, python, args: [ecosystem_runner, 'modules'], depends: lua_command,
       env: {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'modes', 'release-only'], timeout: 300)
  foreach dialects_of_programs, comparison : comparisons
    programs = [differential_runner, lua_command, '--seed', first_seed] + comparison['args']
    title = ' in @0@, @1@'.format(dialects_of_programs, mode)
    test('Generated programs' + title, python, args: programs + ['--count', comparison['count'], '--only', 'language', 'inlining'],
         env: {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'modes', 'release-only'], timeout: 300)
    test('Generated hot loops' + title, python, args: programs + ['--count', comparison['count'], '--only', 'hot_loops'],
         env: {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'modes', 'release-only'], timeout: 300)
    test('Programs at the capacities' + title, python, args: programs + at_capacities,
         env: {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'modes', 'release-only'], timeout: 300)
    test('Graphs of generated programs' + title, python,
         args: programs + ['--count', '10', '--only', 'language', 'inlining', 'hot_loops'],
         env: {'PERIGEE_JIT': mode + ',verify'}, protocol: 'tap', suite: ['jit', 'modes'], timeout: 300)
  endforeach
endforeach

# A sanitizer has its own malloc.
if get_option('b_sanitize') != 'none' or not cpp.has_function('__libc_malloc')
  subdir_done()
endif

placed_heap = shared_module('placed_heap', 'placed_heap.cpp')
placed_lua = configure_file(input: 'place_heap.sh', output: 'lua',
                            configuration: {'LIBRARY': placed_heap.full_path(), 'COMMAND': lua_command.full_path()})

# The heap at addresses of 24 bits, of 32 bits with the highest one set, and where the kernel puts a mapping.
foreach name, heap : {'low': {'start': '0x10000', 'from': '0', 'to': '1 << 24', 'seed': '50000'},
                      '2 GiB': {'start': '0x80000000', 'from': '1 << 31', 'to': '1 << 32', 'seed': '60000'},
                      'high': {'start': '0', 'from': '1 << 32', 'to': '1 << 62', 'seed': '70000'}}
  placed = {'depends': [lua_command, placed_heap], 'suite': ['jit', 'modes', 'release-only'], 'timeout': 300}
  at_start = {'PERIGEE_TEST_HEAP': heap['start']}
  test('A @0@ heap is where it should be'.format(name), find_program(placed_lua), env: at_start, kwargs: placed,
       args: ['-e', 'local at = tonumber(("%p"):format("key")) assert(at >= @0@ and at < @1@, at)'.format(heap['from'], heap['to'])])
  foreach dialect : name == 'low' ? dialects : ['5.4']
    test('JIT scripts in @0@, @1@ heap'.format(dialect, name), python, env: at_start, protocol: 'tap', kwargs: placed,
         args: [script_runner, '--std', dialect, placed_lua, jit_scripts, meson.current_source_dir() / '../lua/speculation'])
  endforeach
  foreach mode : ['eager', 'eager,baseline']
    programs = [differential_runner, placed_lua, '--seed', heap['seed'], '--against-interpreter', '--std', '5.4']
    test('Generated programs, @0@, @1@ heap'.format(mode, name), python, protocol: 'tap', kwargs: placed,
         args: programs + ['--count', '100', '--stretch', '0.2', '--only', 'language', 'inlining', 'hot_loops'],
         env: at_start + {'PERIGEE_JIT': mode})
    test('Programs at the capacities, @0@, @1@ heap'.format(mode, name), python, protocol: 'tap', kwargs: placed,
         args: programs + at_capacities, env: at_start + {'PERIGEE_JIT': mode})
  endforeach
endforeach
