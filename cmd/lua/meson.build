subdir('diagnosis')
subdir('repl')

# A short run is mostly page faults. These options leave fewer pages to map, and none to relocate.
quick_start = cpp.get_supported_link_arguments('-no-pie', '-Wl,--gc-sections', '-Wl,-z,noseparate-code')

subdir('profiler')

# What most runs do not need comes last, so that its pages lie together and stay unmapped.
lua_command = executable('lua', 'long_options.cpp', 'main.cpp', 'options.cpp', 'repl.cpp', 'report.cpp', 'runner.cpp',
                         'script.cpp', 'session.cpp', 'signals.cpp',
                         'embedded.cpp', 'termination.cpp',
                         dependencies: [c_modules, command_common, profiler, terminal_repl],
                         override_options: small_code, link_args: quick_start, install: true)

foreach name : ['lua5.3', 'lua5.4']
  install_symlink(name, pointing_to: 'lua', install_dir: get_option('bindir'))
endforeach
