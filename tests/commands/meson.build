test('commands', python, args: [files('run.py'), lua_command, luac],
     env: {'PERIGEE_TEST_SANITIZED': get_option('b_sanitize') == 'none' ? '0' : '1'},
     protocol: 'tap', timeout: 600, priority: 2)

# What vm/platform/portable does in its own way: timers, carried files and libraries, and finding the own file.
foreach words : has_only_posix ? ['shows where the script was', 'hottest function', 'reads and seeks', 'as from files'] : []
  test('commands: ' + words, python, args: [files('run.py'), lua_command, luac, words],
       protocol: 'tap', suite: 'posix', timeout: 300)
endforeach
