#include "vm/object/function.h"

#include <utility>

namespace perigee {

void LoadedChunk::release() { delete std::exchange(chunk, nullptr); }

}  // namespace perigee
