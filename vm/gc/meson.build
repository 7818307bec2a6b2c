vm_sources += files(
  'ageing.cpp',
  'collector.cpp',
  'finalizers.cpp',
  'idle_code.cpp',
  'marker.cpp',
  'native_roots.cpp',
  'verifier.cpp',
  'weak_tables.cpp',
)
