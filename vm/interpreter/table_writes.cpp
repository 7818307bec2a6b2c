// Writing to a table, when the handlers' fast paths do not apply.
#include "vm/interpreter/metamethods.h"
#include "vm/interpreter/table_access.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/indexing.h"

namespace perigee {

void fill_store_cache(const State& state, Instruction* pc, Shape* before, Shape* after) {
  const int slot = after->last_key == pc->cache().key ? after->slot_count - 1 : after->find(pc->cache().key);
  if (slot == no_slot || !after->allows_cached_store(slot) || !state.may_cache(after)) return;
  if (before == after && pc->shape == after) return;
  pc->shape = after;
  pc->c = static_cast<std::uint16_t>(slot * sizeof(Value));
  // The child keeps its parent alive.
  pc->cache().other_shape = slot + 1 == after->slot_count ? after->parent : nullptr;
}

namespace {

[[gnu::noinline]] void set_generally(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  const bool is_field = is_cached(pc->plain);
  const Value object = stored_into(base, pc);
  const Value key = is_field ? pc->cache().key : computed_key_of(base, pc);
  const Value value = at(base, pc->b);
  Shape* before = object.is_table() ? object.as_table()->shape : nullptr;

  const IndexResult result =
      follow_new_index(thread, object, key, value, is_field ? KeyOrigin::constant : KeyOrigin::computed);
  if (!result.function.is_nil()) return call_metamethod(thread, result.function, {result.value, key, value});
  if (is_field && before != nullptr) fill_store_cache(state, pc, before, object.as_table()->shape);
  resume_at(state, base, pc + size_of(pc->plain));
}

}  // namespace

void set_field_uncached(State& state, Value* base, Instruction* pc) {
  if (!try_set_by_name(state, base, pc)) PERIGEE_TAIL return set_generally(state, base, pc);
  PERIGEE_TAIL return dispatch(state, base, pc + 2);
}

void set_outside_array(State& state, Value* base, Instruction* pc) {
  if (!try_set_by_key(state, base, pc)) PERIGEE_TAIL return set_generally(state, base, pc);
  PERIGEE_TAIL return dispatch(state, base, pc + 1);
}

void set_list_slowly(State& state, Value* base, Instruction* pc) {
  Value* object = &at(base, pc->a);
  const std::span<const Value> values(object + 1, list_end(state, base, pc->b));
  Thread& thread = save(state, base, pc, object + 1 + values.size());
  // Only a damaged chunk has something else there.
  if (!object->is_table()) raise_type_error(thread, *object, "index", Culprit::unknown);
  object->as_table()->set_list(state, pc->items_before, values);
  resume_at(state, base, pc + 1);
}

}  // namespace perigee
