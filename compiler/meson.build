subdir('bytecode')
subdir('syntax')
subdir('codegen')
