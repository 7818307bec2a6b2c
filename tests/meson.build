subdir('bytecode')
