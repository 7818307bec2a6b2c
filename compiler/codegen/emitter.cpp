#include "compiler/codegen/emitter.h"

#include <algorithm>
#include <string>

#include "compiler/syntax/syntax_error.h"

namespace perigee::front_end {

void Emitter::check_registers(int count) const {
  constexpr int most_registers = 254;
  if (count > most_registers) code.fail("function or expression needs too many registers");
}

int Emitter::required_constant(const Literal& literal, int max_index) {
  const int index = constants.find_or_add(literal, max_index);
  if (index != ConstantPool::no_index) return index;
  throw SyntaxError{.message = "too many constants (limit is " + std::to_string(max_index) + ")"};
}

bool Emitter::extend_nil_range(int first, int count, BitField opcode, int load_nil, BitField a, BitField b) {
  std::uint32_t* previous = code.sole_predecessor();
  if (previous == nullptr || opcode.get(*previous) != load_nil) return false;
  const int previous_first = a.get(*previous);
  const int previous_end = previous_first + b.get(*previous) + 1;
  if (first > previous_end || previous_first > first + count) return false;

  const int joint_first = std::min(first, previous_first);
  *previous = b.with(a.with(*previous, joint_first), std::max(first + count, previous_end) - joint_first - 1);
  return true;
}

}  // namespace perigee::front_end
