vm_sources += files(
  'code_registry.cpp',
  'compiler.cpp',
  'flow.cpp',
  'immutability.cpp',
  'log.cpp',
  'observation.cpp',
  'register_effects.cpp',
  'tiering.cpp',
  'unmade_garbage.cpp',
)
