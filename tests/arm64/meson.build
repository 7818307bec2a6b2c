# The tests of a cross build, which run under QEMU.
glibc = meson.get_external_property('glibc')
tool_prefix = meson.get_external_property('tool_prefix')
emulated = {}
foreach name, command : {'lua': lua_command, 'luac': luac}
  emulated += {name: configure_file(input: 'emulate.sh', output: name,
                                    configuration: {'COMMAND': command.full_path(), 'GLIBC': glibc})}
endforeach
lua = emulated['lua']
# Like a sanitizer, QEMU needs address space of its own.
eager = {'PERIGEE_JIT': 'eager', 'PERIGEE_TEST_SANITIZED': '1'}

backend_tests = executable('backend_tests', '../jit/backend_test.cpp', '../jit/compiling.cpp',
                           '../jit/macro_assembler_test.cpp', '../vm/running.cpp',
                           override_options: ['optimization=1'], dependencies: [compiler, vm, gtest])
test('back end', backend_tests, protocol: 'gtest', timeout: 300)

encodings = executable('encodings', 'encodings.cpp', dependencies: [fmt, vm])
test('The encoder', python, args: [files('run.py'), encodings, glibc, tool_prefix], timeout: 600)

test('The JIT through its log', python, args: [files('../jit/test_command.py'), lua],
     env: {'PERIGEE_TEST_EMULATED': '1'}, timeout: 300)
test('JIT scripts', python, args: [files('../lua/run.py'), '--has-jit', lua, meson.current_source_dir() / '../jit/scripts'],
     env: eager, protocol: 'tap', timeout: 600)
test('Lua scripts', python, args: [files('../lua/run.py'), '--has-jit', lua],
     env: eager, protocol: 'tap', timeout: 900, priority: 1)
test('Lua scripts in baseline code', python, args: [files('../lua/run.py'), '--has-jit', lua],
     env: eager + {'PERIGEE_JIT': 'eager,no-optimizer'}, protocol: 'tap', timeout: 900, priority: 1)
test('FFI scripts', python, args: [files('../lua/run.py'), lua, meson.current_source_dir() / '../ffi/scripts'],
     env: eager, protocol: 'tap', timeout: 300)
test('C data in compiled code', python, args: [files('../ffi/compiled/test_compiled.py'), lua, 'luajit', '20'], timeout: 600)
test('The FFI against the C compiler', python, args: [files('../ffi/generated.py'), lua, '--compiler', tool_prefix + 'gcc'],
     protocol: 'tap', timeout: 300)
test('Generated programs', python,
     args: [files('../differential/run.py'), lua, '--against-interpreter', '--std', dialects, '--count', '40',
            '--only', 'language', 'inlining', 'hot_loops'],
     env: eager, protocol: 'tap', timeout: 600)
