lua_command = executable('lua', 'long_options.cpp', 'main.cpp', 'options.cpp', 'repl.cpp', 'report.cpp', 'runner.cpp',
                         'script.cpp', 'session.cpp', 'signals.cpp',
                         dependencies: [command_common, compiler, vm], install: true)

foreach name : ['lua5.3', 'lua5.4']
  install_symlink(name, pointing_to: 'lua', install_dir: get_option('bindir'))
endforeach
