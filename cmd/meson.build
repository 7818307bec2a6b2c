subdir('common')
subdir('lua')
subdir('luac')
