// Instructions that make, read and write tables.
#pragma once

#include "vm/interpreter/data_building.h"
#include "vm/interpreter/dispatch.h"

namespace perigee {

// Each of these does the whole instruction, for the cases that the handlers below leave to it.
void get_generally(State& state, Value* base, Instruction* pc);
void get_field_uncached(State& state, Value* base, Instruction* pc);
void get_global_uncached(State& state, Value* base, Instruction* pc);
void get_method_uncached(State& state, Value* base, Instruction* pc);
void get_outside_array(State& state, Value* base, Instruction* pc);
void set_field_uncached(State& state, Value* base, Instruction* pc);
void set_outside_array(State& state, Value* base, Instruction* pc);
void new_table_slowly(State& state, Value* base, Instruction* pc);
void set_list_slowly(State& state, Value* base, Instruction* pc);

// A longer chain of __index tables, or a circular one, takes the general path. Nested scopes make long ones.
inline constexpr int longest_quick_chain = 200;

// True if the table certainly has no such metamethod.
PERIGEE_INLINE bool lacks(const Table& table, Metamethod metamethod) {
  return table.metatable == nullptr || !table.metatable->shape->may_have(metamethod);
}

// True if `setmetatable` certainly accepts it.
PERIGEE_INLINE bool is_unprotected(const Table& table) {
  return lacks(table, Metamethod::metatable) || table.metatable->shape->is_of_shared_metatable;
}

PERIGEE_INLINE bool needs_barrier(const Table& table, Value value) {
  return table.barrier != Barrier::none && value.is_collectable();
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::get_field || opcode == Opcode::get_global)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value& object = opcode == Opcode::get_field ? at(base, pc->b) : *upvalue_of(base, pc->b).location;
  if (object.is_table() && object.as_table()->shape == pc->shape) [[likely]] {
    const Value value = at(object.as_table()->slots, pc->c);
    if (!value.is_nil() || object.as_table()->metatable == nullptr) [[likely]] {
      at(base, pc->a) = value;
      PERIGEE_TAIL return next(state, base, pc + 2);
    }
  }
  PERIGEE_TAIL return (opcode == Opcode::get_field ? get_field_uncached : get_global_uncached)(state, base, pc);
}

// Null unless its __index is a table, in a slot.
PERIGEE_INLINE const Table* index_table_of(const Table* metatable) {
  const int slot = metatable != nullptr ? metatable->shape->index_slot : no_slot;
  return slot != no_slot && metatable->slots[slot].is_table() ? metatable->slots[slot].as_table() : nullptr;
}

// For a method of the object itself, or of its own class: the table that its metatable has as __index.
PERIGEE_INLINE bool try_cached_method(const State& state, Value* base, const Instruction* pc) {
  const Value object = at(base, pc->b);
  const Table* holder = object.as_table();
  if (!object.is_table()) [[unlikely]] {
    holder =
        object.is_string() ? index_table_of(state.type_metatables[static_cast<std::size_t>(Type::string)]) : nullptr;
  } else if (holder->shape == pc->cache().other_shape) [[likely]] {
    holder = index_table_of(holder->metatable);
  }
  if (holder == nullptr || holder->shape != pc->shape || at(holder->slots, pc->c).is_nil()) [[unlikely]]
    return false;
  Value* destination = &at(base, pc->a);
  destination[0] = Value(at(holder->slots, pc->c));
  destination[1] = object;
  return true;
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::get_method)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  if (!try_cached_method(state, base, pc)) PERIGEE_TAIL return get_method_uncached(state, base, pc);
  PERIGEE_TAIL return next(state, base, pc + 2);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::get_index || opcode == Opcode::get_item)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value& object = at(base, pc->b);
  const Value key = opcode == Opcode::get_index ? at(base, pc->c) : Value(pc->bits, Tag::integer);
  if (object.is_table() && key.is_integer() && object.as_table()->is_in_array(key.as_integer())) [[likely]] {
    const Value value = object.as_table()->item(key.bits - 1);
    if (!value.is_nil() || object.as_table()->metatable == nullptr) [[likely]] {
      at(base, pc->a) = value;
      PERIGEE_TAIL return next(state, base, pc + 1);
    }
  }
  PERIGEE_TAIL return get_outside_array(state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::set_field || opcode == Opcode::set_global)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value& object = opcode == Opcode::set_field ? at(base, pc->a) : *upvalue_of(base, pc->a).location;
  if (object.is_table() && object.as_table()->shape == pc->shape) [[likely]] {
    const Table& table = *object.as_table();
    Value& slot = at(table.slots, pc->c);
    const Value& value = at(base, pc->b);
    if ((!slot.is_nil() || lacks(table, Metamethod::new_index)) && !needs_barrier(table, value)) [[likely]] {
      slot = Value(value);
      PERIGEE_TAIL return next(state, base, pc + 2);
    }
  }
  PERIGEE_TAIL return set_field_uncached(state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::set_index || opcode == Opcode::set_item)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value& object = at(base, pc->a);
  const Value key = opcode == Opcode::set_index ? at(base, pc->c) : Value(pc->bits, Tag::integer);
  if (object.is_table() && key.is_integer() && object.as_table()->is_in_array(key.as_integer())) [[likely]] {
    Table& table = *object.as_table();
    const Value& value = at(base, pc->b);
    if (lacks(table, Metamethod::new_index) && !needs_barrier(table, value)) [[likely]] {
      if (value.is_nil() && !table.has_item(key.bits - 1)) [[unlikely]]
        table.note_nil_item(key.as_integer());
      table.set_item_without_barrier(key.bits - 1, value);
      PERIGEE_TAIL return next(state, base, pc + 1);
    }
  }
  PERIGEE_TAIL return set_outside_array(state, base, pc);
}

PERIGEE_INLINE bool try_new_table(State& state, Value* base, Instruction* pc) {
  const TableSite& site = TableSite::of(pc);
  if (!site.is_settled || state.interrupt_flags.any()) [[unlikely]]
    return false;
  void* cell = state.take_free_cell(site.layout.size_class, site.layout.cell_size);
  if (cell == nullptr) [[unlikely]]
    return false;
  at(base, pc->a) = new (cell) Table(pc->shape, site.layout);
  return true;
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::new_table)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  if (!try_new_table(state, base, pc)) PERIGEE_TAIL return new_table_slowly(state, base, pc);
  PERIGEE_TAIL return next(state, base, pc + 3);
}

// A hook could take the argument off the stack, and so could a message handler if the call failed.
PERIGEE_INLINE void share_metatable_argument(State& state, Value* call) {
  if (call[0].is_native_function() && call[0].as_native_function()->intrinsic == Intrinsic::set_metatable &&
      call[1].is_table() && is_unprotected(*call[1].as_table()) && call[2].is_table() && state.hook_mask == 0) {
    call[2] = state.shared_metatables.share(state, call[2].as_table());
  }
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::share_metatable)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  share_metatable_argument(state, &at(base, pc->a));
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::build_data)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return build_data(state, base, pc);
}

PERIGEE_INLINE bool try_set_list(const State& state, Value* base, const Instruction* pc) {
  const Value* object = &at(base, pc->a);
  const std::size_t count = list_end(state, base, pc->b) - object - 1;
  const std::size_t capacity = object->is_table() ? object->as_table()->array_capacity : 0;
  // The usual case is a whole list in the room that was made for it. A last value of nil bears on the length.
  if (count == 0 || count != capacity || pc->items_before != 0 || object->as_table()->barrier != Barrier::none ||
      object[count].is_nil()) [[unlikely]] {
    return false;
  }
  Table& table = *object->as_table();
  table.array_header() = ArrayHeader::constructed(table.array_capacity, state.dialect);
  for (std::size_t index = 0; index < count; ++index) table.set_item_without_barrier(index, object[index + 1]);
  return true;
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::set_list)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  if (!try_set_list(state, base, pc)) PERIGEE_TAIL return set_list_slowly(state, base, pc);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

}  // namespace perigee
