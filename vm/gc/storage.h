// The storage that each kind of object owns. `visit` gets the address and the size of each piece.
#pragma once

#include "vm/object/function.h"
#include "vm/object/table.h"
#include "vm/object/thread.h"

namespace perigee {

inline HashPart* dictionary_of(const Table& table) { return table.shape->is_dictionary ? table.dictionary : nullptr; }

template <typename Visitor>
void for_each_storage(const Table& table, Visitor visit) {
  if (table.slot_capacity != 0 && !table.owns_cell_of(table.slots))
    visit(table.slots, table.slot_capacity * sizeof(Value));
  if (table.array_capacity != 0 && !table.owns_cell_of(table.array))
    visit(table.array - 1, Table::array_size(table.array_capacity));
  for (const HashPart* part : {dictionary_of(table), table.hash}) {
    if (part != nullptr) visit(part, part->size_in_bytes());
  }
}

template <typename Visitor>
void for_each_storage(const Thread& thread, Visitor visit) {
  if (thread.stack != nullptr) visit(thread.stack, thread.stack_bytes());
  if (thread.to_close.capacity != 0) visit(thread.to_close.items, thread.to_close.size_in_bytes());
  if (thread.records.capacity != 0) visit(thread.records.items, thread.records.size_in_bytes());
}

template <typename Visitor>
void for_each_storage(const Function& function, Visitor visit) {
  if (!function.code.instructions.empty()) visit(function.code.instructions.data(), function.code.size_in_bytes());
}

template <typename Visitor>
void for_each_storage(const Object& object, Visitor visit) {
  if (object.kind == ObjectKind::table) return for_each_storage(static_cast<const Table&>(object), visit);
  if (object.kind == ObjectKind::thread) return for_each_storage(static_cast<const Thread&>(object), visit);
  if (object.kind == ObjectKind::function) for_each_storage(static_cast<const Function&>(object), visit);
}

}  // namespace perigee
