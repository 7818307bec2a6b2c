vm_sources += files(
  'code_registry.cpp',
  'compilation.cpp',
  'compiling.cpp',
  'deoptimization.cpp',
  'hotness.cpp',
  'log.cpp',
  'profiling.cpp',
  'slow_entry.cpp',
  'unmade_garbage.cpp',
)
