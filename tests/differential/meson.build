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

if stock_lua['5.4'].found()
  test('The comparison finds and shrinks a fault', python, args: files('test_run.py'), suite: ['differential', 'release-only'])
endif
