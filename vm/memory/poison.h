// Stress builds overwrite the heap's free memory and put it off limits to ASan, so that a dangling reference fails
// where it is used.
#pragma once

#include <cstddef>
#include <cstring>

#if defined(PERIGEE_STRESS) && __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#endif

namespace perigee {

#ifdef PERIGEE_STRESS
inline constexpr bool poisons_free_memory = true;
#else
inline constexpr bool poisons_free_memory = false;
#endif

// Repeated, it is no kind, no tag and no address.
inline constexpr int poison_byte = 0xdb;

inline void unpoison(void* start, std::size_t size) { ASAN_UNPOISON_MEMORY_REGION(start, size); }

inline void poison(void* start, std::size_t size) {
  if (!poisons_free_memory) return;
  unpoison(start, size);
  std::memset(start, poison_byte, size);
  ASAN_POISON_MEMORY_REGION(start, size);
}

}  // namespace perigee
