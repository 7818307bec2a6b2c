python = find_program('python3')
stock_lua = {'5.4': find_program('lua5.4', required: false), '5.3': find_program('lua5.3', required: false)}

testing_pch = get_option('stress') ? meson.current_source_dir() / 'precompiled/testing.h' : []

subdir('bytecode')
subdir('capi')
subdir('commands')
subdir('compiler')
subdir('differential')
subdir('ecosystem')
subdir('lua')
subdir('stdlib')
subdir('vm')
subdir('jit')
subdir('fuzz')
