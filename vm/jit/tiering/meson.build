vm_sources += files(
  'code_registry.cpp',
  'compilation.cpp',
  'compiler_thread.cpp',
  'compiling.cpp',
  'deoptimization.cpp',
  'hotness.cpp',
  'log.cpp',
  'pending_compilations.cpp',
  'profiling.cpp',
  'slow_entry.cpp',
  'unmade_garbage.cpp',
)
