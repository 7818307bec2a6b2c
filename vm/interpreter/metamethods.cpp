#include "vm/interpreter/metamethods.h"

#include "vm/interpreter/calls.h"
#include "vm/interpreter/closures.h"

namespace perigee {

void call_metamethod(Thread& thread, Value function, std::initializer_list<Value> arguments, int progress) {
  thread.reserve(2 + arguments.size());
  Value* slot = thread.top + 1;
  slot[-1] = MetamethodNote{static_cast<std::uint32_t>(slot - thread.base), progress}.as_value();
  *slot = function;
  thread.top = slot + 1;
  for (const Value& argument : arguments) *thread.top++ = argument;
  enter_function(thread, slot, thread.top, Link(Link::Kind::metamethod, thread.pc));
}

void finish_after_metamethod(State& state, Value* slot, Link link, Value result) {
  const auto [distance, progress] = MetamethodNote::in(slot[-1]);
  Value* base = slot - distance;
  Instruction* pc = link.pc();
  if (is_conditional(pc->plain)) return finish_comparison(state, base, pc, result.is_truthy() != (progress != 0));

  switch (info_of(pc->plain).metamethod) {
    case Metamethod::concatenate:
      (&at(base, pc->b))[progress - 2] = result;
      return continue_concatenation(state, base, pc, progress - 1);
    case Metamethod::close: state.open_end = base + progress; return run_next(state, close_generally, base, pc);
    case Metamethod::new_index: break;
    default: at(base, pc->a) = result; break;
  }
  resume_at(state, base, pc + size_of(pc->plain));
}

}  // namespace perigee
