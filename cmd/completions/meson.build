bash_completions = get_option('datadir') / 'bash-completion/completions'
install_data('bash/lua', 'bash/luac', install_dir: bash_completions)
install_data('zsh/_lua', 'zsh/_luac', install_dir: get_option('datadir') / 'zsh/site-functions')

# Bash loads a completion by the command's name.
foreach command : ['lua', 'luac']
  foreach dialect : api_dialects
    install_symlink(command + dialect, pointing_to: command, install_dir: bash_completions)
  endforeach
endforeach
