vm_sources += files(
  'allocator.cpp',
  'heap_allocation.cpp',
  'heap_collection.cpp',
  'heap_map.cpp',
  'holes.cpp',
  'inheritance.cpp',
  'large_blocks.cpp',
  'outside_memory.cpp',
  'page_pool.cpp',
  'page_space.cpp',
  'page_sweeping.cpp',
)
