vm_sources += files(
  'code.cpp',
  'code_memory.cpp',
  'code_registry.cpp',
  'compiler.cpp',
  'exits.cpp',
  'flow.cpp',
  'helpers.cpp',
  'immutability.cpp',
  'jit.cpp',
  'log.cpp',
  'observation.cpp',
  'options.cpp',
)
