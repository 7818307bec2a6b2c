# The parts of libffi that we use become one of our own objects. So `lua` loads no further library, and a host needs none.
# Debian's archive for position-independent code has a name of its own. A cross file names its target's.
libffi_archive = meson.get_external_property('libffi', '')
if libffi_archive == ''
  libffi_archive = run_command(cpp.cmd_array(), '-print-file-name=libffi_pic.a', check: true).stdout().strip()
endif

if host_machine.system() == 'windows'
  libffi = declare_dependency(include_directories: 'abi/win64')
  libffi_object = files('abi/win64/calls.cpp')
  libffi_for_hosts = []
elif libffi_archive.startswith('/')
  libffi = declare_dependency()
  libffi_object = custom_target(output: 'perigee_ffi_libffi.o',
                                command: [cpp.cmd_array(), '-r', '-nostdlib', '-o', '@OUTPUT@',
                                          '-Wl,-u,ffi_call,-u,ffi_prep_cif,-u,ffi_closure_alloc,-u,ffi_type_void',
                                          libffi_archive])
  libffi_for_hosts = []
else
  libffi = dependency('libffi')
  libffi_object = []
  libffi_for_hosts = ['-lffi']
endif

ffi_declarations = static_library('perigee_ffi_declarations',
                                  'types/compatibility.cpp', 'types/layout.cpp', 'types/type_names.cpp',
                                  'parser/attributes.cpp', 'parser/declarators.cpp', 'parser/definitions.cpp',
                                  'parser/expressions.cpp', 'parser/keywords.cpp', 'parser/lexer.cpp',
                                  'parser/literals.cpp', 'parser/parser.cpp', 'parser/scope.cpp', 'parser/specifiers.cpp',
                                  'types/type_table.cpp', 'abi/classification.cpp', 'abi/signature.cpp',
                                  implicit_include_directories: false,
                                  override_options: unity + small_code, dependencies: [bytecode, libffi])

ffi_library = static_library('perigee_ffi', libffi_object, 'bit.cpp', 'ffi.cpp', 'types/ctype.cpp', 'types/scalars.cpp',
                             'data/callback_pool.cpp', 'data/callbacks.cpp', 'data/cdata.cpp', 'data/context.cpp',
                             'data/initializers.cpp', 'data/reading.cpp', 'data/writing.cpp',
                             'library/builtins.cpp', 'library/bytes.cpp', 'library/calling.cpp', 'library/declaring.cpp',
                             'library/display.cpp', 'library/indexing.cpp', 'library/libraries.cpp',
                             'library/objects.cpp', 'library/operators.cpp', 'library/type_queries.cpp',
                             cpp_args: vm_arguments + vm_tuning, implicit_include_directories: false,
                             override_options: ['unity=on', 'unity_size=100'], dependencies: [bytecode, libffi])

vm_layers += [ffi_declarations, ffi_library]
