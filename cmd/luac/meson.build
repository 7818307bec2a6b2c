luac = executable('luac', 'combine.cpp', 'files.cpp', 'main.cpp', 'options.cpp',
                  dependencies: [command_common, compiler], install: true)

foreach name : ['luac5.3', 'luac5.4']
  install_symlink(name, pointing_to: 'luac', install_dir: get_option('bindir'))
endforeach
