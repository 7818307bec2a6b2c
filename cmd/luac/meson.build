luac = executable('luac', 'compilation.cpp', 'main.cpp', 'options.cpp',
                  dependencies: [bundles, cli11, command_common], pie: true, install: true)

# A zip has no links.
if host_machine.system() == 'windows'
  subdir_done()
endif
foreach name : ['luac5.1', 'luac5.2', 'luac5.3', 'luac5.4', 'luac5.5']
  install_symlink(name, pointing_to: 'luac', install_dir: get_option('bindir'))
endforeach
