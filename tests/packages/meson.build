if meson.has_external_property('glibc')
  test('The package on glibc 2.28', python,
       args: [files('test_glibc.py'), meson.project_build_root(), host_machine.cpu_family(),
              meson.get_external_property('glibc'), meson.get_external_property('tool_prefix')], timeout: 600)
  subdir_done()
endif

test('The static package', python, args: [files('test_musl.py'), meson.project_build_root()], timeout: 300)

# This is the one optimised build by Clang, whose interpreter has tail calls of its own kind. It has one set of handlers
# for the dialects with integers, and one for the others.
foreach dialect : api_dialects + ['luajit']
  foreach mode : dialect in ['5.1', '5.4'] ? ['off', 'eager'] : ['eager']
    test('Lua scripts in @0@, @1@'.format(dialect, mode), python,
         args: [files('../lua/run.py'), '--has-jit', '--std', dialect, lua_command],
         env: {'PERIGEE_JIT': mode}, protocol: 'tap', timeout: 600, priority: 1)
  endforeach
endforeach
