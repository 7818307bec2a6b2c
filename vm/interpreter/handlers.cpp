#include "vm/interpreter/handlers.h"

#include <utility>

#include "vm/interpreter/arithmetic.h"
#include "vm/interpreter/branches.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/closures.h"
#include "vm/interpreter/interpreter.h"
#include "vm/interpreter/loops.h"
#include "vm/interpreter/moves.h"
#include "vm/interpreter/tables.h"
#include "vm/interpreter/tracing.h"
#include "vm/interpreter/varargs.h"
#include "vm/loader/fusion.h"

namespace perigee {

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::lower)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* /*pc*/) {
  Interpreter::of(state).ensure_lowered(base);
  resume_at(state, base, function_of(base).start);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::enter_compiled)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_JUMP(pc->handler, state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::enter_baseline)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_JUMP(function_of(base).baseline_code_for(pc), state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::tally)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  --*pc->counter;
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::breakpoint)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return trace_instruction(state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::observe)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  Interpreter::of(state).optimizer()->observe(base, pc);
  PERIGEE_JUMP(plain_handler(pc->plain), state, base, pc);
}

namespace {

template <std::size_t code>
void handle(State& state, Value* base, Instruction* pc) {
  if constexpr (code < plain_opcode_count) {
    PERIGEE_TAIL return execute<static_cast<Opcode>(code), dispatch>(state, base, pc);
  } else {
    constexpr Fusion fusion = fusions[code - plain_opcode_count];
    PERIGEE_TAIL return execute<fusion.first, execute<fusion.second, dispatch>>(state, base, pc);
  }
}

template <std::size_t... codes>
constexpr std::array<Handler, 256> make_handlers(std::index_sequence<codes...> /*all*/) {
  return {handle<codes>...};
}

constexpr auto handlers = make_handlers(std::make_index_sequence<plain_opcode_count + fusions.size()>());

}  // namespace

const std::array<Handler, 256>& fast_handlers() { return handlers; }

}  // namespace perigee
