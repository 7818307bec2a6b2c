vm_sources += files(
  'collector.cpp',
  'finalizers.cpp',
  'marker.cpp',
  'weak_tables.cpp',
)
