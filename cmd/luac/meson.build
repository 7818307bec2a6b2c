luac = executable('luac', 'bundle.cpp', 'combine.cpp', 'executable.cpp', 'files.cpp', 'main.cpp', 'module_finder.cpp',
                  'options.cpp', 'requirements.cpp', 'wrapper.cpp',
                  dependencies: [cli11, command_common, compiler, vm], install: true)

foreach name : ['luac5.3', 'luac5.4']
  install_symlink(name, pointing_to: 'luac', install_dir: get_option('bindir'))
endforeach
