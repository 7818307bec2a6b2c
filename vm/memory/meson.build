vm_sources += files(
  'allocator.cpp',
  'heap_allocation.cpp',
  'heap_collection.cpp',
  'heap_map.cpp',
  'outside_memory.cpp',
  'page_pool.cpp',
)
