#include "vm/interpreter/varargs.h"

#include <algorithm>
#include <limits>

#include "vm/runtime/conversions.h"
#include "vm/runtime/errors.h"

namespace perigee {
namespace {

constexpr std::string_view count_key = "n";

}  // namespace

Value* reserve_for_varargs(State& state, Value* base, Instruction* pc) {
  const bool is_entering = pc->plain == Opcode::enter_varargs;
  const std::ptrdiff_t argument_count = is_entering ? state.open_end - base : 0;
  Thread& thread = save(state, base, pc, base + argument_count);
  thread.reserve(is_entering ? frame_end(base) - base + 1 : varargs_of(base).size());
  state.open_end = thread.base + argument_count;
  return thread.base;
}

void grow_stack_for_varargs(State& state, Value* base, Instruction* pc) {
  resume_at(state, reserve_for_varargs(state, base, pc), pc);
}

void get_vararg_generally(State& state, Value* base, Instruction* pc) {
  const std::span<const Value> extras = varargs_of(base);
  const Value key = at(base, pc->c);
  const std::uint64_t position = key.is_number() ? to_exact_integer(state.dialect, key).value_or(0) : 0;
  Value& result = at(base, pc->a);
  result = position - 1 < extras.size() ? extras[position - 1] : Value();
  if (key.is_string() && key.as_string()->view() == count_key) result = Value::integer(std::ssize(extras));
  resume_at(state, base, pc + 1);
}

void make_vararg_table(State& state, Value* base, Instruction* pc) {
  save(state, base, pc);
  const std::span<Value> extras = varargs_of(base);
  Table* table = new_table(state, extras.size(), 1);
  at(base, pc->a) = table;
  table->set_list(state, 0, extras);
  table->set_field(state, new_string(state, count_key), Value::integer(std::ssize(extras)));
  std::ranges::fill(extras, Value());  // what the program takes out of the table may die
}

void pack_varargs_and_resume(State& state, Value* base, Instruction* pc) {
  make_vararg_table(state, base, pc);
  collect_and_resume(state, &at(base, pc->a) + 1, pc + 1);
}

void unpack_vararg_table(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  const Value table = at(base, pc->b);
  const Value size = table.is_table() ? table.as_table()->get_field(new_string(state, count_key)) : Value();
  if (!size.is_integer() || size.bits > std::numeric_limits<std::int32_t>::max() / 2)
    raise_runtime_error(thread, {"vararg table has no proper 'n'"});
  const std::int64_t count = pc->c == open_list ? size.as_integer() : pc->c;
  if (pc->c == open_list) thread.reserve(count);
  Value* destination = &at(thread.base, pc->a);
  for (std::int64_t key = 1; key <= count; ++key)
    *destination++ = key <= size.as_integer() ? table.as_table()->get_integer(key) : Value();
  state.open_end = destination;
  resume_at(state, thread.base, pc + 1);
}

}  // namespace perigee
