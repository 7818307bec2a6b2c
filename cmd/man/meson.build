# perigee.1 is for the Debian package alone: see scripts/package.
install_man('lua.1', 'luac.1')

foreach command : ['lua', 'luac']
  foreach dialect : api_dialects
    install_symlink(command + dialect + '.1', pointing_to: command + '.1', install_dir: get_option('mandir') / 'man1')
  endforeach
endforeach
