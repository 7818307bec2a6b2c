vm_sources += files(
  'allocator.cpp',
  'heap_allocation.cpp',
  'heap_collection.cpp',
  'heap_free_runs.cpp',
  'heap_map.cpp',
  'holes.cpp',
  'outside_memory.cpp',
  'page_pool.cpp',
)
