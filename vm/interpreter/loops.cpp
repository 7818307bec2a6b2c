#include "vm/interpreter/loops.h"

#include <cmath>
#include <limits>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/dialect/errors.h"
#include "compiler/dialect/luajit.h"
#include "compiler/dialect/numbers.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/interpreter.h"
#include "vm/interpreter/tables.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/errors.h"

namespace perigee {
namespace {

Value loop_number(Thread& thread, Value value, std::string_view role) {
  const Value number = to_number(thread.state.dialect, value);
  if (!number.is_nil()) return number;
  if (!rule::has_detailed_errors(thread.state.dialect))
    raise_runtime_error(thread, {"'for' ", role, " must be a number"});
  raise_runtime_error(thread,
                      {"bad 'for' ", role, " (number expected, got ", display_type_name(thread.state, value), ")"});
}

void check_step(Thread& thread, bool is_zero) {
  if (is_zero && rule::counts_loop_turns(thread.state.dialect)) raise_runtime_error(thread, {"'for' step is zero"});
}

// Each of these two says whether the loop runs at all.
bool prepare_integer_loop(Thread& thread, Value* loop) {
  using Limits = std::numeric_limits<std::int64_t>;
  const std::int64_t step = loop[2].as_integer();
  check_step(thread, step == 0);
  const Value limit = loop_number(thread, loop[1], "limit");
  auto last = limit.is_integer() ? limit.as_integer()
                                 : exact_integer(step < 0 ? std::ceil(limit.as_float()) : std::floor(limit.as_float()));
  if (!last) {
    // The limit is past all integers; NaN counts as below them.
    const bool is_above = limit.as_float() > 0;
    const bool is_behind = is_above == (step < 0);
    if (is_behind && step != 0) return false;
    // Stock Lua skips such a loop by starting it at 0, from where a zero step, which counts as downward, runs for ever.
    if (is_behind) loop[0] = Value::integer(0);
    last = is_above ? Limits::max() : Limits::min();
  }
  loop[1] = Value::integer(*last);
  return step > 0 ? loop[0].as_integer() <= *last : loop[0].as_integer() >= *last;
}

bool is_within_limit(const Dialect& dialect, double index, double limit, double step) {
  const bool goes_up = step > 0 || (step == 0 && !std::signbit(step) && rule::starts_loops_exactly(dialect));
  return goes_up ? index <= limit : index >= limit;
}

// The rounding shows.
double first_index(const Dialect& dialect, double first, double step) {
  return rule::starts_loops_exactly(dialect) ? first : first - step + step;
}

bool prepare_float_loop(Thread& thread, Value* loop) {
  const double limit = loop_number(thread, loop[1], "limit").as_number();
  const double step = loop_number(thread, loop[2], "step").as_number();
  const double first = loop_number(thread, loop[0], "initial value").as_number();
  check_step(thread, step == 0);
  loop[1] = Value::floating(limit);
  loop[2] = Value::floating(step);
  if (rule::counts_loop_turns(thread.state.dialect)) {
    loop[0] = Value::floating(first);
    return !(step > 0 ? limit < first : first < limit);
  }
  loop[0] = Value::floating(first_index(thread.state.dialect, first, step));
  return is_within_limit(thread.state.dialect, loop[0].as_float(), limit, step);
}

// Where numbers are doubles, the loop counts in integers if that gives the same values.
bool prepare_loop_of_doubles(Thread& thread, Value* loop) {
  const double first = loop_number(thread, loop[0], "initial value").as_number();
  const double limit = loop_number(thread, loop[1], "limit").as_number();
  const double step = loop_number(thread, loop[2], "step").as_number();
  const std::optional<std::int64_t> whole_first = as_safe_integer(first_index(thread.state.dialect, first, step));
  const std::optional<std::int64_t> whole_step = as_safe_integer(step);
  // Adding zero turns minus zero into zero.
  std::optional<std::int64_t> last = as_safe_integer((step > 0 ? std::floor(limit) : std::ceil(limit)) + 0.0);
  // As in `for i = 1, math.huge`. It would take months to count to where the doubles stop rising.
  const bool is_endless = !last && std::fabs(step) == 1 && limit * step > 0 && std::fabs(first) <= 0x1p32;
  if (is_endless) last = step > 0 ? largest_safe_integer : -largest_safe_integer;
  const bool stands_still = step == 0 && rule::starts_loops_exactly(thread.state.dialect);
  if (!whole_first || !whole_step || !last || stands_still) return prepare_float_loop(thread, loop);
  loop[0] = Value::integer(*whole_first);
  loop[1] = Value::integer(*last);
  loop[2] = Value::integer(*whole_step);
  return step > 0 ? *whole_first <= *last : *whole_first >= *last;
}

bool prepare_loop(Thread& thread, Value* loop) {
  if (rule::numbers_are_doubles(thread.state.dialect)) return prepare_loop_of_doubles(thread, loop);
  const bool is_integer_loop = loop[0].is_integer() && loop[2].is_integer();
  return is_integer_loop ? prepare_integer_loop(thread, loop) : prepare_float_loop(thread, loop);
}

}  // namespace

void prepare_loop_generally(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  Value* loop = &at(base, pc->a);
  const bool runs = prepare_loop(thread, loop);
  if (prepares_in_place(*pc)) {
    std::swap(loop[0], loop[2]);
  } else {
    loop[3] = loop[0];
  }
  resume_at(state, base, runs ? pc + 1 : pc->target());
}

void step_loop_generally(State& state, Value* base, Instruction* pc) {
  Value* loop = &at(base, pc->a);
  const ForRegisters own = for_registers(pc->plain);
  Value& index = loop[own.index];
  const Value limit = loop[own.limit];
  const Value step = loop[own.step];
  bool goes_on = false;
  if (!index.is_integer()) {
    index = Value::floating(index.as_float() + step.as_float());
    goes_on = is_within_limit(state.dialect, index.as_float(), limit.as_float(), step.as_float());
  } else if (!rule::counts_loop_turns(state.dialect)) {
    index = Value::integer(wrapping_add(index.as_integer(), step.as_integer()));
    goes_on =
        step.as_integer() > 0 ? index.as_integer() <= limit.as_integer() : index.as_integer() >= limit.as_integer();
  }
  if (!goes_on) PERIGEE_TAIL return dispatch(state, base, pc + 1);
  loop[own.variable] = Value(index);
  PERIGEE_TAIL return jump_back(state, base, pc);
}

[[gnu::noinline]] bool try_step_through_table(Value* base, Instruction* pc) noexcept {
  const Value* loop = &at(base, pc->b);
  const Intrinsic iterator = loop[0].as_native_function()->intrinsic;
  const Table& table = *loop[1].as_table();
  const Value control = at(base, pc->iteration.control);
  KeyValue entry;
  if (iterator == Intrinsic::next) {
    if (!table.next_after<Traversal::by_loop>(control, pc->iteration.guess, entry)) return false;
  } else {
    if (iterator != Intrinsic::ipairs_step || !control.is_integer() || !lacks(table, Metamethod::index)) return false;
    const std::int64_t key = wrapping_add(control.as_integer(), 1);
    entry.value = table.get_integer(key);
    if (!entry.value.is_nil()) entry.key = Value::integer(key);
  }
  Value* variables = &at(base, pc->a);
  variables[0] = entry.key;
  variables[1] = entry.value;
  return true;
}

void step_through_table(State& state, Value* base, Instruction* pc) {
  if (!try_step_through_table(base, pc)) PERIGEE_TAIL return call_iterator(state, base, pc);
  PERIGEE_TAIL return dispatch(state, base, pc + 1);
}

void call_iterator(State& state, Value* base, Instruction* pc) {
  state.open_end = copy_iterator(base, pc);
  PERIGEE_TAIL return call_register<true>(state, base, pc);
}

void loop_is_hot(State& state, Value* base, Instruction* pc) {
  if (Optimizer* optimizer = Interpreter::of(state).optimizer()) return optimizer->on_hot_loop(base, pc);
  pc->branch.iterations_until_hot = Interpreter::never_hot;
  resume_at(state, base, pc->target());
}

}  // namespace perigee
