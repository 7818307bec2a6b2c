test('commands', python, args: [files('run.py'), lua_command, luac], protocol: 'tap', timeout: 300, priority: 2)
