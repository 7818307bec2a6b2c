python = find_program('python3')
dialects = ['5.4', '5.3', '5.5']
stock_lua = {}
foreach dialect : dialects
  stock_lua += {dialect: find_program('lua' + dialect, required: false)}
endforeach

testing_pch = get_option('stress') ? meson.current_source_dir() / 'precompiled/testing.h' : []

# The cross files of scripts/support/targets name their tests.
if meson.is_cross_build()
  foreach folder : meson.get_external_property('tests').split()
    subdir(folder)
  endforeach
  subdir_done()
endif

subdir('benchmarks')
subdir('bytecode')
subdir('capi')
subdir('commands')
subdir('compiler')
subdir('differential')
subdir('ecosystem')
subdir('editor')
subdir('lua')
subdir('ffi')
subdir('stdlib')
subdir('vm')
subdir('jit')
subdir('fuzz')

if has_jit and '-fcf-protection=full' in get_option('cpp_args')
  test('Marks for shadow stacks', python, args: [files('packages/test_marks.py'), meson.project_build_root()],
       depends: [lua_command, static_lua['5.4']], timeout: 120)
endif
