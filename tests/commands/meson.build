test('commands', python, args: [files('run.py'), lua_command, luac],
     env: {'PERIGEE_TEST_SANITIZED': get_option('b_sanitize') == 'none' ? '0' : '1'},
     protocol: 'tap', timeout: 600, priority: 2)
