#include "vm/interpreter/handlers.h"

#include <algorithm>
#include <utility>

#include "vm/interpreter/arithmetic.h"
#include "vm/interpreter/branches.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/closures.h"
#include "vm/interpreter/doubles.h"
#include "vm/interpreter/interpreter.h"
#include "vm/interpreter/loops.h"
#include "vm/interpreter/mixed_equality.h"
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

// The sets of handlers. Each is the one before it, but for a few opcodes.
enum class Variant : std::uint8_t { integers, doubles, mixed_equality };

Variant variant_of(const State& state) {
  if (!rule::numbers_are_doubles(state.dialect)) return Variant::integers;
  return state.has_mixed_equality ? Variant::mixed_equality : Variant::doubles;
}

// The earliest variant whose handler is the same.
constexpr Variant origin_of(Variant variant, Opcode opcode) {
  if (variant == Variant::mixed_equality && is_equality_test(opcode)) return variant;
  return variant != Variant::integers && differs_for_doubles(opcode) ? Variant::doubles : Variant::integers;
}

constexpr Variant origin_of(Variant variant, std::size_t code) {
  if (code < plain_opcode_count) return origin_of(variant, static_cast<Opcode>(code));
  const Fusion fusion = fusions[code - plain_opcode_count];
  return std::max(origin_of(variant, fusion.first), origin_of(variant, fusion.second));
}

template <Variant variant, Opcode opcode, Handler next>
PERIGEE_INLINE void execute_in_dialect(State& state, Value* base, Instruction* pc) {
  if constexpr (origin_of(variant, opcode) == Variant::mixed_equality) {
    PERIGEE_TAIL return execute_with_mixed_equality<opcode, next>(state, base, pc);
  } else if constexpr (origin_of(variant, opcode) == Variant::doubles) {
    PERIGEE_TAIL return execute_for_doubles<opcode, next>(state, base, pc);
  } else {
    PERIGEE_TAIL return execute<opcode, next>(state, base, pc);
  }
}

template <Variant variant, std::size_t code>
void handle(State& state, Value* base, Instruction* pc) {
  if constexpr (code < plain_opcode_count) {
    PERIGEE_TAIL return execute_in_dialect<variant, static_cast<Opcode>(code), dispatch>(state, base, pc);
  } else {
    constexpr Fusion fusion = fusions[code - plain_opcode_count];
    constexpr Handler second = execute_in_dialect<variant, fusion.second, dispatch>;
    PERIGEE_TAIL return execute_in_dialect<variant, fusion.first, second>(state, base, pc);
  }
}

template <Variant variant, std::size_t... codes>
constexpr std::array<Handler, 256> make_handlers(std::index_sequence<codes...> /*all*/) {
  return {handle<origin_of(variant, codes), codes>...};
}

constexpr auto all_codes = std::make_index_sequence<plain_opcode_count + fusions.size()>();
constexpr std::array handlers_by_variant{make_handlers<Variant::integers>(all_codes),
                                         make_handlers<Variant::doubles>(all_codes),
                                         make_handlers<Variant::mixed_equality>(all_codes)};

// No plain opcode has more than two handlers.
template <Variant other, std::size_t code>
void choose_handler(State& state, Value* base, Instruction* pc) {
  if (variant_of(state) >= other) PERIGEE_TAIL return handle<other, code>(state, base, pc);
  PERIGEE_TAIL return handle<Variant::integers, code>(state, base, pc);
}

template <std::size_t code>
constexpr Handler handler_for_any_dialect() {
  constexpr Variant last = origin_of(Variant::mixed_equality, code);
  if constexpr (last != Variant::integers) {
    return choose_handler<last, code>;
  } else {
    return handle<last, code>;
  }
}

template <std::size_t... codes>
constexpr std::array<Handler, plain_opcode_count> make_plain_handlers(std::index_sequence<codes...> /*all*/) {
  return {handler_for_any_dialect<codes>()...};
}

}  // namespace

const std::array<Handler, 256>& fast_handlers(const State& state) {
  return handlers_by_variant[static_cast<std::size_t>(variant_of(state))];
}

constinit const std::array<Handler, plain_opcode_count> plain_handlers =
    make_plain_handlers(std::make_index_sequence<plain_opcode_count>());

}  // namespace perigee
