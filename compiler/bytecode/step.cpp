#include "compiler/bytecode/step.h"

#include <algorithm>

#include "compiler/bytecode/format_traits.h"

namespace perigee {

Step decode(const Proto& proto, int pc) { return traits_of(proto).decode(proto.code, pc); }

bool has_any_of(const Proto& proto, std::initializer_list<Operation> operations) {
  const auto bit_of = [](Operation operation) { return std::uint64_t{1} << static_cast<int>(operation); };
  static_assert(static_cast<int>(Operation::iterator_loop) < 64);
  std::uint64_t wanted = 0;
  for (const Operation operation : operations) wanted |= bit_of(operation);
  const auto glance = traits_of(proto).glance;
  return std::ranges::any_of(proto.code,
                             [&](std::uint32_t word) { return (bit_of(glance(word).operation) & wanted) != 0; });
}

}  // namespace perigee
