test('commands', python, args: [files('run.py'), lua_command, luac], protocol: 'tap', timeout: 600, priority: 2)
