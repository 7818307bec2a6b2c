// Templates for registers, upvalues and counters.
#include "vm/jit/baseline/templates.h"

namespace perigee::jit::baseline {

void write_load_nil(Writer& w) {
  for (int offset = w.pc().a; offset < w.pc().b; offset += Instruction::register_scale)
    w.store_value(Writer::slot(offset), {});
}

void write_set_upvalue(Writer& w) {
  const MemOperand value = Writer::slot(w.pc().a);
  const Label may_store = w.new_label();
  w.load_upvalue(t0, w.pc().b);
  stubs::jump_unless_collectable(w, tag_at(value), may_store, Reach::near);
  stubs::jump_if_armed(w, t0, w.slow());
  w.bind(may_store);
  w.load(t0, PERIGEE_FIELD(t0, Upvalue, location));
  w.copy_value({t0}, value);
}

void write_close(Writer& w) {
  const Label closes = w.by_runtime_call(runtime::close);
  w.load(t0, w.in_state(w.state.thread));
  w.jump_if(PERIGEE_FIELD(t0, Thread, to_close.size), Is::unequal, 0, closes);
  w.load(t0, PERIGEE_FIELD(t0, Thread, open_upvalues));
  w.jump_if(t0, Is::equal, 0, w.next(), Reach::near);
  w.load_address(t1, Writer::slot(w.pc().a));
  w.jump_if(t1, Is::not_above, PERIGEE_FIELD(t0, Upvalue, location), closes);
}

void write_tally(Writer& w) {
  w.set_address(t0, w.pc().counter);
  w.load(t1, {t0});
  w.calculate(Op::subtract, t1, 1);
  w.store({t0}, t1);
}

}  // namespace perigee::jit::baseline
