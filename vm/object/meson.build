vm_sources += files(
  'function.cpp',
  'hash_part.cpp',
  'shape.cpp',
  'space.cpp',
  'string.cpp',
  'string_table.cpp',
  'table.cpp',
  'table_array.cpp',
  'table_fields.cpp',
  'thread.cpp',
)
