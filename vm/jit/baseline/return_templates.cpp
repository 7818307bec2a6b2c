// Templates for returns. One value goes straight to compiled code. For any other call instruction, each return moves
// its own values down, and all of a function's share the code that goes on in the caller.
#include "vm/jit/baseline/templates.h"

namespace perigee::jit::baseline {
namespace {

constexpr std::int64_t value_size = sizeof(Value);
constexpr MemOperand own_slot{base, -value_size};

std::int64_t result_count(const Instruction& pc) {
  if (pc.plain == Opcode::return_values) return (pc.b - pc.a) / value_size;
  return pc.plain == Opcode::return_one ? 1 : 0;
}

// Follows return_list, for a caller that is a call instruction.
void write_return_of_list(Writer& w, std::int64_t count) {
  static_assert(1 << Link::distance_shift == value_size, "a distance in bytes is in its place in a Link");
  const bool is_moved = w.function.proto->is_vararg;
  const MemOperand destination = is_moved ? MemOperand{t0} : own_slot;
  if (is_moved) {
    w.load(t1, tag_at(own_slot));
    w.calculate(Op::bit_and, t1, static_cast<std::int64_t>(~Link::flag_mask));
    w.copy(t0, base);
    w.calculate(Op::subtract, t0, t1);
  }
  w.load(Reg::pc, tag_at(destination));
  w.copy(t1, Reg::pc);
  w.calculate(Op::bit_and, t1, Link::kind_mask);
  w.jump_if(t1, Is::above, static_cast<int>(Link::Kind::results), w.slow());

  if (is_moved) w.store_value(own_slot, {});
  if (count == 0) w.store_value(destination, {});
  for (std::int64_t offset = 0; offset < count * value_size; offset += value_size)
    w.copy_value(destination.plus(offset), Writer::slot(w.pc().a + offset));
  w.load_address(base, destination);
  w.load_address(t0, Writer::slot(count * value_size));
  if (!w.list_return) w.list_return = w.new_label();
  w.jump(*w.list_return);
}

}  // namespace

void write_return(Writer& w) {
  const Instruction& pc = w.pc();
  const std::int64_t count = result_count(pc);
  if (pc.plain == Opcode::return_values && (pc.b == open_list || count > tuning::most_inline_results))
    return w.leave_to(plain_handler(pc.plain));
  if (pc.plain == Opcode::return_values || w.function.proto->is_vararg) return write_return_of_list(w, count);

  // The callers of a function that has no list to return seldom want one.
  const Label wants_list = w.returns_lists ? w.out_of_line([&] { write_return_of_list(w, count); }) : w.slow();
  stubs::find_compiled_caller(w, Reg::pc, wants_list);
  count == 1 ? w.copy_value(own_slot, Writer::slot(pc.a)) : w.store_value(own_slot, {});
  stubs::return_to_compiled_caller(w, Reg::pc);
}

// Follows give_results_to_call. The results reach from `base` up to t0, and the Link is in `pc`.
void write_list_return(Writer& w) {
  if (!w.list_return) return;
  const Label adds_nil = w.new_label();
  const Label is_complete = w.new_label();
  const Label dispatches = w.new_label();
  w.bind(*w.list_return);
  w.store(w.in_state(w.state.open_end), t0);
  w.calculate(Op::bit_and, Reg::pc, static_cast<std::int64_t>(~Link::flag_mask));
  w.load(t1, PERIGEE_FIELD(Reg::pc, Instruction, c));
  w.jump_if(t1, Is::equal, open_list, is_complete, Reach::near);
  w.calculate(Op::shift_left, t1, Link::distance_shift);
  w.calculate(Op::add, t1, base);
  w.jump_if(t0, Is::not_below, t1, is_complete, Reach::near);
  w.bind(adds_nil);
  w.store_value({t0}, {});
  w.calculate(Op::add, t0, value_size);
  w.jump_if(t0, Is::below, t1, adds_nil);

  w.bind(is_complete);
  w.load(t1, PERIGEE_FIELD(Reg::pc, Instruction, a));
  w.calculate(Op::subtract, base, t1);
  w.calculate(Op::add, Reg::pc, sizeof(Instruction));
  w.jump_if(PERIGEE_FIELD(Reg::pc, Instruction, opcode), Is::unequal, static_cast<int>(Opcode::enter_compiled),
            dispatches, Reach::near);
  w.jump_if(w.in_state(w.state.interrupt_flags), Is::unequal, 0, dispatches, Reach::near);
  w.jump_to(PERIGEE_FIELD(Reg::pc, Instruction, handler));
  w.bind(dispatches);
  w.leave_to_dispatch();
}

}  // namespace perigee::jit::baseline
