// The second try at an instruction that reads or writes a table, after its inline cache or the array has missed. The
// interpreter and baseline code share these. Each gives false, having changed nothing, if the instruction needs a
// metamethod or an error.
#pragma once

#include "vm/interpreter/tables.h"
#include "vm/runtime/metatables.h"

namespace perigee {

// For get_index, get_item, set_index and set_item.
PERIGEE_INLINE Value computed_key_of(Value* base, const Instruction* pc) {
  const bool is_in_register = pc->plain == Opcode::get_index || pc->plain == Opcode::set_index;
  return is_in_register ? at(base, pc->c) : Value(pc->bits, Tag::integer);
}

PERIGEE_INLINE Value stored_into(Value* base, const Instruction* pc) {
  return pc->plain == Opcode::set_global ? *upvalue_of(base, pc->a).location : at(base, pc->a);
}

// Walks from the object through the tables that are its __index, and theirs. The cache remembers the shape of the
// table that has the key, wherever in the chain that is.
template <Opcode opcode>
PERIGEE_INLINE bool try_get_by_name(State& state, Value* base, Instruction* pc) {
  const Value& object = opcode == Opcode::get_global ? *upvalue_of(base, pc->b).location : at(base, pc->b);
  const String* key = pc->cache().key;
  const Table* table = object.is_table() ? object.as_table() : nullptr;
  const Table* metatable = table == nullptr ? metatable_of(state, object) : nullptr;
  Value value;
  for (int depth = 0;; ++depth) {
    if (table != nullptr) [[likely]] {
      Shape* shape = table->shape;
      if (shape == pc->shape) {
        value = at(table->slots, pc->c);
      } else if (shape->is_dictionary) [[unlikely]] {
        value = table->get_field(key);
      } else if (const int slot = shape->find(key); slot != no_slot) {
        value = table->slots[slot];
        if (state.may_cache(shape)) {
          if (opcode == Opcode::get_field && pc->shape != nullptr) pc->cache().other_shape = pc->shape;
          pc->shape = shape;
          pc->c = static_cast<std::uint16_t>(slot * sizeof(Value));
        }
      } else if (opcode != Opcode::get_global && depth == 0 && state.may_cache(shape)) {
        pc->cache().other_shape = shape;
      }
      metatable = table->metatable;
      if (!value.is_nil() || metatable == nullptr || !metatable->shape->may_have(Metamethod::index)) break;
    }
    table = depth != longest_quick_chain ? index_table_of(metatable) : nullptr;
    if (table == nullptr) [[unlikely]]
      return false;
  }
  if (opcode == Opcode::get_method) (&at(base, pc->a))[1] = Value(object);
  at(base, pc->a) = value;
  return true;
}

PERIGEE_INLINE bool try_get_by_key(Value* base, const Instruction* pc) {
  const Value& object = at(base, pc->b);
  const Value key = computed_key_of(base, pc);
  const Table* table = object.is_table() ? object.as_table() : nullptr;
  for (int depth = 0; table != nullptr && depth < longest_quick_chain; ++depth) {
    const Value value = table->get(key);
    if (!value.is_nil() || lacks(*table, Metamethod::index)) {
      at(base, pc->a) = value;
      return true;
    }
    table = index_table_of(table->metatable);
  }
  return false;
}

// After a store that has taken a table from one shape to the other.
void fill_store_cache(const State& state, Instruction* pc, Shape* before, Shape* after);

// These two may allocate.

PERIGEE_INLINE bool try_set_by_name(State& state, Value* base, Instruction* pc) {
  const Value object = stored_into(base, pc);
  if (!object.is_table() || !lacks(*object.as_table(), Metamethod::new_index)) return false;
  Table& table = *object.as_table();
  const Value value = at(base, pc->b);
  if (table.shape == pc->cache().other_shape && table.barrier == Barrier::none &&
      table.shape->slot_count < table.slot_capacity) {
    table.shape = pc->shape;
    at(table.slots, pc->c) = value;
  } else {
    save(state, base, pc);
    Shape* before = table.shape;
    table.set_field(state, pc->cache().key, value);
    fill_store_cache(state, pc, before, table.shape);
  }
  return true;
}

PERIGEE_INLINE bool try_set_by_key(State& state, Value* base, Instruction* pc) {
  const Value object = at(base, pc->a);
  const Value key = computed_key_of(base, pc);
  if (!object.is_table() || !lacks(*object.as_table(), Metamethod::new_index) || key.is_nil() || key.is_float())
    return false;
  save(state, base, pc);
  object.as_table()->set(state, key, at(base, pc->b));
  return true;
}

}  // namespace perigee
