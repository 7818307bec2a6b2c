vm_sources += files(
  'collector.cpp',
  'finalizers.cpp',
  'marker.cpp',
  'verifier.cpp',
  'weak_tables.cpp',
)
