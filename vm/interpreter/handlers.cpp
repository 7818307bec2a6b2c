#include "vm/interpreter/handlers.h"

#include <utility>

#include "vm/interpreter/arithmetic.h"
#include "vm/interpreter/branches.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/closures.h"
#include "vm/interpreter/doubles.h"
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

template <bool has_doubles, Opcode opcode, Handler next>
PERIGEE_INLINE void execute_in_dialect(State& state, Value* base, Instruction* pc) {
  if constexpr (has_doubles && differs_for_doubles(opcode)) {
    PERIGEE_TAIL return execute_for_doubles<opcode, next>(state, base, pc);
  } else {
    PERIGEE_TAIL return execute<opcode, next>(state, base, pc);
  }
}

template <bool has_doubles, std::size_t code>
void handle(State& state, Value* base, Instruction* pc) {
  if constexpr (code < plain_opcode_count) {
    PERIGEE_TAIL return execute_in_dialect<has_doubles, static_cast<Opcode>(code), dispatch>(state, base, pc);
  } else {
    constexpr Fusion fusion = fusions[code - plain_opcode_count];
    constexpr Handler second = execute_in_dialect<has_doubles, fusion.second, dispatch>;
    PERIGEE_TAIL return execute_in_dialect<has_doubles, fusion.first, second>(state, base, pc);
  }
}

constexpr bool has_two_handlers(std::size_t code) {
  if (code < plain_opcode_count) return differs_for_doubles(static_cast<Opcode>(code));
  const Fusion fusion = fusions[code - plain_opcode_count];
  return differs_for_doubles(fusion.first) || differs_for_doubles(fusion.second);
}

template <bool has_doubles, std::size_t... codes>
constexpr std::array<Handler, 256> make_handlers(std::index_sequence<codes...> /*all*/) {
  return {handle<(has_doubles && has_two_handlers(codes)), codes>...};
}

constexpr auto all_codes = std::make_index_sequence<plain_opcode_count + fusions.size()>();
constexpr auto handlers_for_integers = make_handlers<false>(all_codes);
constexpr auto handlers_for_doubles = make_handlers<true>(all_codes);

template <std::size_t code>
void choose_handler(State& state, Value* base, Instruction* pc) {
  if (rule::numbers_are_doubles(state.dialect)) PERIGEE_TAIL return handle<true, code>(state, base, pc);
  PERIGEE_TAIL return handle<false, code>(state, base, pc);
}

template <std::size_t code>
constexpr Handler handler_for_any_dialect() {
  if constexpr (has_two_handlers(code)) {
    return choose_handler<code>;
  } else {
    return handle<false, code>;
  }
}

template <std::size_t... codes>
constexpr std::array<Handler, plain_opcode_count> make_plain_handlers(std::index_sequence<codes...> /*all*/) {
  return {handler_for_any_dialect<codes>()...};
}

}  // namespace

const std::array<Handler, 256>& fast_handlers(const Dialect& dialect) {
  return rule::numbers_are_doubles(dialect) ? handlers_for_doubles : handlers_for_integers;
}

constinit const std::array<Handler, plain_opcode_count> plain_handlers =
    make_plain_handlers(std::make_index_sequence<plain_opcode_count>());

}  // namespace perigee
