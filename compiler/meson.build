subdir('support')
subdir('bytecode')
subdir('syntax')
subdir('codegen')
