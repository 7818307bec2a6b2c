#include "vm/interpreter/data_building.h"

#include "compiler/bytecode/format_traits.h"
#include "vm/interpreter/coroutines.h"
#include "vm/interpreter/tables.h"
#include "vm/loader/data_runs.h"
#include "vm/object/stock_border.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/indexing.h"

namespace perigee {
namespace {

PERIGEE_INLINE Value value_of(const Thread& thread, const Function& function, const Operand& operand) {
  if (operand.kind == Operand::Kind::reg) return thread.base[operand.index];
  const bool is_interned = operand.kind == Operand::Kind::constant && operand.index < interned_constants &&
                           function.code.strings[operand.index] != nullptr;
  return is_interned ? function.code.strings[operand.index] : literal_value(thread.state, *function.proto, operand);
}

Table& table_in(Thread& thread, const Operand& operand) {
  const Value object = thread.base[operand.index];
  // Only the debug library can have put something else there.
  if (!object.is_table()) raise_type_error(thread, object, "index", Culprit::unknown);
  return *object.as_table();
}

// Records mostly get the same keys in the same order, so this keeps the last change of shape for each number of fields.
class Transitions {
 public:
  void add_field(State& state, Table& table, String* key, Value value) {
    if (std::exchange(cycle_, state.collection_count) != state.collection_count) children_.fill(nullptr);
    Shape* before = table.shape;
    Shape*& after = children_[before->slot_count % children_.size()];
    if (after != nullptr && after->parent == before && after->key_at(before->slot_count) == key &&
        before->slot_count < table.slot_capacity && table.barrier == Barrier::none) {
      table.slots[before->slot_count] = value;
      table.shape = after;
      return;
    }
    table.set_field(state, key, value);
    after = table.shape;
  }

 private:
  std::array<Shape*, 16> children_{};  // not roots: good only while Space::collection_count is `cycle_`
  std::uint32_t cycle_ = 0;
};

// What a run knows of the tables that it is building.
struct Progress {
  Transitions transitions;
  // By a table's register: the keyed entries of its constructor, until it has a room marker. See stock_border.h.
  std::array<std::uint8_t, UINT8_MAX + 1> unmarked_room{};
};

// The values are at hand here, so a list that has no holes can do without a marker.
bool bears_on_length(const Table& table, Value key) {
  if (table.array_capacity != 0 && table.array_header().constructed_size != 0) return true;
  return key.is_integer() && key.as_integer() > 1 && table.get_integer(key.as_integer() - 1).is_nil();
}

[[gnu::noinline]] void mark_room(State& state, Table& table, std::uint8_t& unmarked_room) {
  if (unmarked_room == 0) return;
  String* marker = room_marker(state, std::exchange(unmarked_room, 0));
  if (table.get_field(marker).is_nil()) table.set_field(state, marker, Value());  // this declares the field
}

void store_field(Thread& thread, const Function& function, const Step& step, Progress& progress) {
  Table& table = table_in(thread, step.a);
  const Value key = value_of(thread, function, step.b);
  const Value value = value_of(thread, function, step.c);
  // The keys that records share come early in the source, and so are constants that an instruction can name.
  if (key.is_short_string() && step.b.kind == Operand::Kind::constant) {
    return progress.transitions.add_field(thread.state, table, key.as_string(), value);
  }
  std::uint8_t& unmarked_room = progress.unmarked_room[step.a.index];
  if (table.array_capacity > Table::largest_guessed_array && !key.is_short_string())
    mark_room(thread.state, table, unmarked_room);
  raw_set(thread, table, key, value);
  if (unmarked_room != 0 && !key.is_short_string() && bears_on_length(table, key))
    mark_room(thread.state, table, unmarked_room);
}

void store_list(Thread& thread, const Step& step, Progress& progress) {
  Table& table = table_in(thread, step.a);
  if (table.hash != nullptr) mark_room(thread.state, table, progress.unmarked_room[step.a.index]);
  table.set_list(thread.state, step.b.index, {thread.base + step.a.index + 1, static_cast<std::size_t>(step.count)});
}

void run_step(Thread& thread, const Function& function, const Step& step, Progress& progress) {
  State& state = thread.state;
  Value* a = thread.base + step.a.index;
  switch (step.operation) {
    case Operation::new_table:
      *a = new_table(state, items_to_reserve(*function.proto, step), step.results);
      progress.unmarked_room[step.a.index] = std::min<int>(step.results, UINT8_MAX);
      break;
    case Operation::move: *a = value_of(thread, function, step.b); break;
    case Operation::load_nil: std::fill_n(a, step.count, Value()); break;
    case Operation::set_list: return store_list(thread, step, progress);
    default: return store_field(thread, function, step, progress);
  }
}

// Errors and hooks find the line of a step through the instruction.
void show_step(const Function& function, const Instruction* pc, std::int32_t step_pc) {
  function.code.proto_pcs[pc - function.code.instructions.data()] = step_pc;
}

// What happens between two instructions. A run's first step gets this from the interpreter.
[[gnu::noinline]] void attend_between(Thread& thread, const Proto& proto, std::int32_t last_pc, std::int32_t next_pc) {
  poll_interrupt(thread);
  count_instruction(thread);
  if ((thread.hook.mask & Hook::on_line) != 0 && !proto.lines.empty() && proto.lines[next_pc] != proto.lines[last_pc]) {
    run_hook(thread, HookEvent::line, proto.lines[next_pc]);
  }
}

void run_steps(Thread& thread, Instruction* pc, std::int32_t step_pc) {
  State& state = thread.state;
  const Function& function = function_of(thread.base);
  const auto decode_at = traits_of(*function.proto).decode;
  Progress progress;
  while (step_pc < pc->steps.end) {
    show_step(function, pc, step_pc);
    const Step step = decode_at(function.proto->code, step_pc);
    run_step(thread, function, step, progress);
    const std::int32_t last_pc = std::exchange(step_pc, step_pc + step.words);
    if (!state.interrupt_flags.any()) [[likely]]
      continue;
    safe_point(thread);
    if (step_pc == pc->steps.end) break;
    show_step(function, pc, step_pc);
    attend_between(thread, *function.proto, last_pc, step_pc);
    if (thread.has_yielded_in_hook) {
      thread.on_resume = {.context = step_pc};
      return yield_coroutine(thread, 0);
    }
  }
  if (thread.hook.mask != 0 && !thread.is_in_hook) state.traced_pc = pc;
  resume_at(state, thread.base, pc + 1);
}

}  // namespace

void build_data(State& state, Value* base, Instruction* pc) {
  run_steps(save(state, base, pc), pc, static_cast<std::int32_t>(pc->steps.first));
}

void show_start_of_data(const Function& function, const Instruction* pc) {
  show_step(function, pc, static_cast<std::int32_t>(pc->steps.first));
}

void resume_building_data(Thread& coroutine) {
  Instruction* pc = coroutine.pc;
  const auto step_pc = static_cast<std::int32_t>(std::max<std::int64_t>(coroutine.on_resume.context, pc->steps.first));
  run_steps(save(coroutine.state, coroutine.base, pc), pc, step_pc);
}

}  // namespace perigee
