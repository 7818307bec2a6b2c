// The build_data instruction, which runs a stretch of a Proto's own steps. See vm/loader/data_runs.h.
#include "vm/interpreter/tables.h"
#include "vm/loader/data_runs.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/indexing.h"

namespace perigee {
namespace {

Value value_of(const Thread& thread, const Function& function, Operand operand) {
  if (operand.kind == Operand::Kind::reg) return thread.base[operand.index];
  const bool is_interned = operand.kind == Operand::Kind::constant && operand.index < interned_constants &&
                           function.code.strings[operand.index] != nullptr;
  return is_interned ? function.code.strings[operand.index] : literal_value(thread.state, *function.proto, operand);
}

Table& table_in(Thread& thread, Operand operand) {
  const Value object = thread.base[operand.index];
  // Only the debug library can have put something else there.
  if (!object.is_table()) raise_type_error(thread, object, "index", Culprit::unknown);
  return *object.as_table();
}

void store_field(Thread& thread, const Function& function, const Step& step) {
  Table& table = table_in(thread, step.a);
  const Value key = value_of(thread, function, step.b);
  const Value value = value_of(thread, function, step.c);
  // The keys that records share come early in the source, and so are constants that an instruction can name.
  if (key.is_short_string() && step.b.kind == Operand::Kind::constant) {
    return table.set_field(thread.state, key.as_string(), value);
  }
  raw_set(thread, table, key, value);
}

void run_step(Thread& thread, const Function& function, const Step& step) {
  State& state = thread.state;
  Value* a = thread.base + step.a.index;
  switch (step.operation) {
    case Operation::new_table: *a = new_table(state, items_to_reserve(*function.proto, step), step.results); break;
    case Operation::move: *a = value_of(thread, function, step.b); break;
    case Operation::load_nil: std::fill_n(a, step.count, Value()); break;
    case Operation::set_list:
      return table_in(thread, step.a).set_list(state, step.b.index, {a + 1, static_cast<std::size_t>(step.count)});
    default: return store_field(thread, function, step);
  }
}

}  // namespace

void build_data(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  const Function& function = function_of(base);
  // Errors and hooks find the line of each step through this.
  std::uint32_t& shown_pc = function.code.proto_pcs[pc - function.code.instructions.data()];
  for (auto step_pc = static_cast<std::int32_t>(pc->more.d); step_pc < pc->more.e;) {
    shown_pc = step_pc;
    const Step step = decode(*function.proto, step_pc);
    run_step(thread, function, step);
    step_pc += step.words;
    if (state.attention.any()) [[unlikely]] {
      poll_interrupt(thread);
      count_instruction(thread);
      safe_point(thread);
    }
  }
  resume_at(state, thread.base, pc + 1);
}

}  // namespace perigee
