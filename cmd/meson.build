subdir('common')
subdir('luac')
