#include "compiler/bytecode/step.h"

#include "compiler/bytecode/format_traits.h"

namespace perigee {

Step decode(const Proto& proto, int pc) { return traits_of(proto).decode(proto.code, pc); }

}  // namespace perigee
