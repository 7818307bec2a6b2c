#include "compiler/bytecode/step.h"

#include "compiler/bytecode/decoders.h"

namespace perigee {

Step decode(const Proto& proto, int pc) {
  return proto.dialect->format == ChunkFormat::lua54 ? lua54::decode(proto.code, pc) : lua53::decode(proto.code, pc);
}

}  // namespace perigee
