#include "compiler/bytecode/step.h"

#include "compiler/bytecode/format_traits.h"

namespace perigee {

Step decode(const Proto& proto, int pc) { return traits_of(proto).decode(proto.code, pc); }

bool has_any_of(const Proto& proto, std::initializer_list<Operation> operations) {
  return traits_of(proto).find_word(proto.code, 0, operations) < std::ssize(proto.code);
}

}  // namespace perigee
