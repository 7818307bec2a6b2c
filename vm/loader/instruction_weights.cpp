#include "vm/loader/instruction_weights.h"

#include "compiler/bytecode/format_traits.h"

namespace perigee {
namespace {

// Where stock's instruction sets differ in what they dispatch.
struct DispatchRules {
  bool starts_for_at_its_end;              // the first test of a numeric `for` is the instruction that steps it
  bool returns_from_builtin_at_once;       // a tail call of a builtin does not go on to the return after it
  bool calls_arithmetic_metamethod_apart;  // by an instruction of its own
};

DispatchRules rules_of(const Function& function) {
  constexpr DispatchRules of_53{true, false, false};
  constexpr DispatchRules from_54{false, true, true};
  return by_format(function.proto->dialect->format, of_53, of_53, of_53, from_54, from_54);
}

// A Step may have become several instructions. Its test counts if it has one, as that always runs, and otherwise its
// last instruction.
bool is_followed_in_step(const LoweredCode& code, std::size_t index) {
  std::size_t next = index + 1;
  while (next < code.instructions.size() && code.instructions[next].plain == Opcode::tally) ++next;
  return next < code.instructions.size() && code.proto_pcs[next] == code.proto_pcs[index];
}

// The step that prepares a generic `for` has a mark_to_close, and stock goes on to call the iterator without a
// dispatch. An instruction of several words is always the last of its step, so every word here is an instruction.
bool is_counted_elsewhere(const LoweredCode& code, std::size_t index) {
  for (std::size_t each = index; each != 0 && code.proto_pcs[each - 1] == code.proto_pcs[index]; --each) {
    const Opcode earlier = code.instructions[each - 1].plain;
    if (is_conditional(earlier) || earlier == Opcode::mark_to_close) return true;
  }
  return false;
}

bool follows_tail_call(const Function& function, std::size_t index) {
  const int step = static_cast<int>(function.code.proto_pcs[index]);
  return step != 0 &&
         traits_of(*function.proto).glance(function.proto->code[step - 1]).operation == Operation::tail_call;
}

}  // namespace

int weight_of(const Function& function, const Instruction* pc) {
  if (!may_have_other_weight(pc->plain)) return 1;
  const LoweredCode& code = function.code;
  const std::size_t index = pc - code.instructions.data();
  switch (pc->plain) {
    case Opcode::tally:
    case Opcode::iterator_loop: return 0;  // stock runs it as the end of the iterator's call
    case Opcode::for_prepare: return rules_of(function).starts_for_at_its_end ? 2 : 1;
    case Opcode::return_values:
      return rules_of(function).returns_from_builtin_at_once && follows_tail_call(function, index) ? 0 : 1;
    default: return is_followed_in_step(code, index) || is_counted_elsewhere(code, index) ? 0 : 1;
  }
}

int weight_of_metamethod(const Function& function, const Instruction* pc) {
  return is_arithmetic(pc->plain) && rules_of(function).calls_arithmetic_metamethod_apart ? 1 : 0;
}

}  // namespace perigee
