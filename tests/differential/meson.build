differential_runner = files('run.py')

if is_variable('lua_command')
  foreach dialect : dialects
    if stock_lua[dialect].found()
      test('Generated programs in ' + dialect, python,
           args: [differential_runner, lua_command, '--std', dialect, '--count', get_option('stress') ? '100' : '1000',
                  '--stretch', '0.5'],
           protocol: 'tap', suite: 'differential', timeout: 300)
      test('Workloads from each other\'s chunks in ' + dialect, python,
           args: [files('workload_chunks.py'), lua_command, luac, dialect],
           protocol: 'tap', suite: ['differential', 'release-only'], timeout: 600, priority: 1)
    endif
  endforeach
endif

# Most programs for these are rewritten from 5.3's, so fewer of them are enough.
foreach dialect : is_variable('lua_command') ? ['5.1', '5.2', 'luajit'] : []
  if not find_program(dialect == 'luajit' ? dialect : 'lua' + dialect, required: false).found()
    continue
  endif
  programs = [differential_runner, lua_command, '--std', dialect]
  test('Generated programs in ' + dialect, python,
       args: programs + ['--count', get_option('stress') ? '25' : '250', '--stretch', '0.3'],
       protocol: 'tap', suite: 'differential', timeout: 300)
  foreach mode, first_seed : has_jit ? {'eager,verify': '10000', 'eager,deopt': '20000', 'eager,no-optimizer': '30000'} : {}
    test('Generated programs in @0@, @1@'.format(dialect, mode), python,
         args: programs + ['--seed', first_seed, '--count', '60', '--stretch', '0.1',
                           '--only', 'doubles', 'environments', 'language', 'inlining', 'hot_loops', 'c_numbers'],
         env: {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'modes', 'release-only'], timeout: 300)
    test('Lua scripts about speculation in @0@, @1@'.format(dialect, mode), python,
         args: [files('../lua/run.py'), '--std', dialect, lua_command, meson.current_source_dir() / '../lua/speculation'],
         env: {'PERIGEE_JIT': mode}, protocol: 'tap', suite: ['jit', 'modes', 'release-only'], timeout: 300)
  endforeach
endforeach

if stock_lua['5.4'].found()
  test('The comparison finds and shrinks a fault', python, args: files('test_run.py'), suite: ['differential', 'release-only'],
       timeout: 120)
endif
