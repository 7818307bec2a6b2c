python = find_program('python3')
stock_lua = {'5.4': find_program('lua5.4', required: false), '5.3': find_program('lua5.3', required: false)}

subdir('bytecode')
subdir('commands')
subdir('compiler')
subdir('differential')
subdir('lua')
subdir('stdlib')
