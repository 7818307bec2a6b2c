#include "vm/object/space.h"

#include "vm/object/function.h"

namespace perigee {

Space::Space(Allocator source, const Dialect& language)
    : Heap(source), dialect(language), strings(*this), shapes(*this) {
  for (std::size_t index = 0; index < metamethod_keys.size(); ++index) {
    metamethod_names[index] = strings.intern(metamethod_keys[index]);
    pin(metamethod_names[index]);
  }
}

Space::~Space() {
  for (LoadedChunk* chunk : chunks.items) chunk->release();
}

}  // namespace perigee
