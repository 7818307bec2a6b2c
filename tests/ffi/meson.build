ffi_scripts = meson.current_source_dir() / 'scripts'

# 5.1 stands for the dialects without integers.
foreach dialect : ['5.4', '5.3', '5.5', '5.1', 'luajit']
  test('FFI scripts in ' + dialect, python, args: [lua_test_runner, '--std', dialect, lua_command, ffi_scripts],
       protocol: 'tap', suite: dialect == '5.4' ? ['ffi', 'stress'] : 'ffi', timeout: 300)
endforeach

# LuaJIT proves the tests right.
luajit = find_program('luajit', required: false)
if luajit.found()
  test('FFI scripts on LuaJIT', python, args: [lua_test_runner, '--stock', luajit.full_path(), ffi_scripts],
       protocol: 'tap', suite: ['ffi', 'release-only'])
endif

test('The FFI against the C compiler', python,
     args: [files('generated.py'), lua_command, '"@0@" --std luajit'.format(lua_command.full_path())],
     protocol: 'tap', suite: 'ffi', timeout: 300)

foreach dialect : has_jit ? ['luajit', '5.4', '5.1'] : []
  test('C data in compiled code, ' + dialect, python, args: [files('compiled/test_compiled.py'), lua_command, dialect],
       suite: dialect == 'luajit' ? ['ffi', 'jit'] : ['ffi', 'jit', 'release-only'], timeout: 900)
endforeach
