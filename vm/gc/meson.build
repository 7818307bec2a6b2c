vm_sources += files(
  'collector.cpp',
  'finalizers.cpp',
  'idle_code.cpp',
  'marker.cpp',
  'verifier.cpp',
  'weak_tables.cpp',
)
