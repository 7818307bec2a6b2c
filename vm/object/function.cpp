#include "vm/object/function.h"

#include "vm/object/space.h"

namespace perigee {

void LoadedChunk::release(Space& space) {
  if (chunk == nullptr) return;
  space.exchange_external(chunk->arena.reserved_bytes(), 0);
  delete std::exchange(chunk, nullptr);
}

}  // namespace perigee
