vm_sources += files(
  'graph.cpp',
  'passes.cpp',
  'register_allocation.cpp',
  'text.cpp',
  'verifier.cpp',
)
