#include "vm/gc/native_roots.h"

#include <algorithm>
#include <functional>

#include "vm/gc/storage.h"
#include "vm/platform/native_stack.h"

namespace perigee {

bool NativeRoots::read_stack() {
  words_.clear();
  found_.clear();
  is_complete_ = true;
  const bool is_read = platform::read_native_stack([this](const void* word) {
    if (word != nullptr && !words_.try_push(word)) is_complete_ = false;
  });
  std::ranges::sort(words_.items(), std::less());
  return is_read && is_complete_;
}

// A loop may keep only a pointer to the end.
bool NativeRoots::is_pointed_into(const void* start, std::size_t size) const {
  const std::span words = words_.items();
  const auto word = std::ranges::lower_bound(words, start, std::less());
  return word != words.end() &&
         reinterpret_cast<std::uintptr_t>(*word) - reinterpret_cast<std::uintptr_t>(start) <= size;
}

void NativeRoots::about_to_mark(Object& object) {
  bool is_used = is_pointed_into(&object, object.is_large ? LargeBlock::of(&object).size : Page::size_of_cell(&object));
  for_each_storage(object, [&](const void* storage, std::size_t size) { is_used |= is_pointed_into(storage, size); });
  if (is_used && !found_.try_push(&object)) is_complete_ = false;
}

bool NativeRoots::finish() {
  if (is_complete_) roots_.swap(found_);
  words_.clear();
  words_.release_if_large();
  return is_complete_;
}

void NativeRoots::mark(Marker& marker) const {
  for (Object* root : roots_.items()) marker.mark(root);
}

}  // namespace perigee
