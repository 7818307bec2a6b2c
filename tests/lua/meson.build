lua_test_runner = files('run.py')
script_runner = [lua_test_runner] + (has_jit ? ['--has-jit'] : [])

foreach dialect : ['5.4', '5.3', '5.5', '5.1', '5.2', 'luajit']
  if is_variable('lua_command')
    # 5.2 and 5.3 have little code that their neighbours lack, so the slowest stages leave them out.
    suites = ['lua', dialect in ['5.2', '5.3'] ? 'similar-dialect' : 'stress']
    test('Lua scripts in ' + dialect, python, args: [script_runner, '--std', dialect, lua_command],
         env: {'PERIGEE_TEST_SANITIZED': get_option('b_sanitize') == 'none' ? '0' : '1'},
         protocol: 'tap', suite: suites, timeout: 600, priority: 1)
  endif
  # Stock Lua proves the tests right.
  stock = find_program(dialect == 'luajit' ? dialect : 'lua' + dialect, required: false)
  if stock.found()
    test('Lua scripts on stock ' + dialect, python, args: [lua_test_runner, '--stock', stock.full_path()],
         protocol: 'tap', suite: ['lua', 'release-only'], timeout: 120)
  endif
endforeach
