// Templates for loops. They count iterations in the instruction itself, as the interpreter does.
#include "vm/interpreter/loops.h"
#include "vm/jit/baseline/templates.h"
#include "vm/object/safe_integers.h"

namespace perigee::jit::baseline {
namespace {

MemOperand loop_slot(std::size_t first, int index) {
  return Writer::slot(static_cast<std::ptrdiff_t>(first + index * sizeof(Value)));
}

}  // namespace

void write_jump_back(Writer& w) {
  w.set_pc();
  w.count_down(PERIGEE_FIELD(Reg::pc, Instruction, branch.iterations_until_hot),
               w.out_of_line([&] { w.jump_to(loop_is_hot); }));
  w.poll(*w.pc().target());
  w.jump(w.target());
}

// For a loop that counts up in integers.
void write_for_prepare(Writer& w) {
  const Instruction& pc = w.pc();
  const MemOperand first = loop_slot(pc.a, for_with_copy.index);
  const MemOperand limit = loop_slot(pc.a, for_with_copy.limit);
  const MemOperand step = loop_slot(pc.a, for_with_copy.step);
  for (const MemOperand& value : {first, limit, step}) w.expect(value, Tag::integer, w.slow());
  w.load(t1, step);
  w.jump_if(t1, Is::at_most, 0, w.slow());
  w.load(t0, first);
  if (rule::numbers_are_doubles(w.state.dialect)) {
    // Such a loop starts from `first - step + step`, which may round.
    w.set(t2, -largest_safe_integer);
    w.calculate(Op::add, t2, t1);
    w.jump_if(t0, Is::less, t2, w.slow());
  }
  w.jump_if(t0, Is::greater, limit, w.target());
  if (!prepares_in_place(pc)) return w.store_value(loop_slot(pc.a, for_with_copy.variable), Tag::integer, t0);
  w.store(first, t1);
  w.store(step, t0);
}

void write_for_loop(Writer& w) {
  const Instruction& pc = w.pc();
  const ForRegisters own = for_registers(pc.plain);
  const MemOperand index = loop_slot(pc.a, own.index);
  const MemOperand limit = loop_slot(pc.a, own.limit);
  const Label goes_on = w.new_label();
  w.expect(index, Tag::integer, w.slow());
  w.load(t0, index);
  steps_by_one(pc.plain) ? w.set(t1, 1) : w.load(t1, loop_slot(pc.a, own.step));
  w.add_or_jump(t0, t1, w.slow());
  if (!steps_by_one(pc.plain)) {
    w.jump_if(t1, Is::at_most, 0, w.out_of_line([&] {
      w.jump_if(t0, Is::less, limit, w.next());
      w.jump(goes_on);
    }));
  }
  w.jump_if(t0, Is::greater, limit, w.next());
  w.bind(goes_on);
  w.store(index, t0);
  if (own.variable != own.index) w.store_value(loop_slot(pc.a, own.variable), Tag::integer, t0);
  write_jump_back(w);
}

// Only an iteration of `ipairs` within the array is done in line.
void write_iterator_call(Writer& w) {
  const Instruction& pc = w.pc();
  const MemOperand iterator = loop_slot(pc.b, 0);
  const MemOperand subject = loop_slot(pc.b, 1);
  const MemOperand control = Writer::slot(pc.iteration.control);
  const Label calls = w.out_of_line([&] {
    w.copy_value(loop_slot(pc.a, 0), iterator);
    w.copy_value(loop_slot(pc.a, 1), subject);
    w.copy_value(loop_slot(pc.a, 2), control);
    write_general_call(w, pc.a + 3 * sizeof(Value));
    w.jump(w.next());
  });
  if (pc.c > 2) return w.jump(calls);
  const Label traverses = w.by_runtime_call(runtime::step_through_table);
  w.expect(iterator, Tag::native_function, calls);
  w.expect(subject, Tag::table, calls);
  w.load(t0, iterator);
  w.jump_if(PERIGEE_FIELD(t0, NativeFunction, intrinsic), Is::unequal, static_cast<int>(Intrinsic::ipairs_step),
            traverses);
  w.expect(control, Tag::integer, traverses);
  w.load(t0, subject);
  w.load(t1, control);
  const MemOperand item = find_item(w, traverses);
  w.jump_if(t3, Is::equal, number_of(Tag::nil), traverses);
  w.load(t0, item);
  w.store(loop_slot(pc.a, 1), t0);
  w.store(tag_at(loop_slot(pc.a, 1)), t3);
  w.calculate(Op::add, t1, 1);
  w.store_value(loop_slot(pc.a, 0), Tag::integer, t1);
}

void write_iterator_loop(Writer& w) {
  const MemOperand key = Writer::slot(w.pc().a);
  w.jump_if(tag_at(key), Is::equal, number_of(Tag::nil), w.next(), Reach::near);
  w.copy_value(Writer::slot(w.pc().branch.other), key);
  write_jump_back(w);
}

}  // namespace perigee::jit::baseline
