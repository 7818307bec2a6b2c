// How the VM's objects look to compiled code. Everything here is raw, and guesses nothing.
#pragma once

#include "vm/jit/builder/core/builder.h"
#include "vm/jit/code/object_header.h"

namespace perigee::jit {

namespace member {
// NOLINTBEGIN(bugprone-macro-parentheses): a type cannot have any
#define PERIGEE_MEMBER(name, type, path, aliases)                                          \
  inline constexpr Member name {                                                           \
    #name, offsetof(type, path), Width{sizeof(std::declval<type&>().path)}, alias::aliases \
  }
// NOLINTEND(bugprone-macro-parentheses)

PERIGEE_MEMBER(shape, Table, shape, shape);
PERIGEE_MEMBER(metatable, Table, metatable, metatable);
PERIGEE_MEMBER(slots, Table, slots, slots);
PERIGEE_MEMBER(dictionary, Table, dictionary, slots);
PERIGEE_MEMBER(slot_capacity, Table, slot_capacity, slots);
PERIGEE_MEMBER(array, Table, array, array);
PERIGEE_MEMBER(array_capacity, Table, array_capacity, array);
PERIGEE_MEMBER(hash_part, Table, hash, array);

PERIGEE_MEMBER(slot_count, Shape, slot_count, constant);
PERIGEE_MEMBER(index_slot, Shape, index_slot, constant);
PERIGEE_MEMBER(watch, Shape, watch, constant);
PERIGEE_MEMBER(key_filter, Shape, key_filter, constant);
PERIGEE_MEMBER(key_list, Shape, key_list, constant);
PERIGEE_MEMBER(key_capacity, KeyList, capacity, constant);

PERIGEE_MEMBER(bucket_mask, HashPart, bucket_mask, hash);
PERIGEE_MEMBER(loop_next, HashPart, loop.next, untracked);
PERIGEE_MEMBER(loop_end, HashPart, loop.end, untracked);
PERIGEE_MEMBER(key_tag, HashEntry, key_tag, untracked);
PERIGEE_MEMBER(key_payload, HashEntry, key_bits, untracked);
PERIGEE_MEMBER(entry_tag, HashEntry, value_tag, entry_tag);
PERIGEE_MEMBER(entry_payload, HashEntry, value_bits, entry_payload);

PERIGEE_MEMBER(string_length, String, length, constant);
PERIGEE_MEMBER(string_data, String, data, constant);
PERIGEE_MEMBER(string_hash, String, hash, constant);

PERIGEE_MEMBER(function, Closure, function, constant);
PERIGEE_MEMBER(entry, Function, entry, untracked);
PERIGEE_MEMBER(frame_size, Function, frame_size, untracked);
PERIGEE_MEMBER(builtin_entry, NativeFunction, entry, untracked);
PERIGEE_MEMBER(location, Upvalue, location, upvalue_location);
PERIGEE_MEMBER(next_open, Upvalue, next_open, untracked);
PERIGEE_MEMBER(open_upvalues, Thread, open_upvalues, untracked);

PERIGEE_MEMBER(opcode, Instruction, opcode, untracked);
PERIGEE_MEMBER(handler, Instruction, handler, untracked);
PERIGEE_MEMBER(callee_offset, Instruction, a, untracked);
PERIGEE_MEMBER(wanted_results, Instruction, c, untracked);

PERIGEE_MEMBER(hook_countdown, Thread, hook_countdown, untracked);
PERIGEE_MEMBER(is_in_hook, Thread, is_in_hook, untracked);
#undef PERIGEE_MEMBER

// From a table's `array`.
inline constexpr Member array_header{"array_header", -Table::array_header_size, Width::word, alias::untracked};
inline constexpr Member length_guess{"length_guess", -Table::array_header_size, Width::four, alias::untracked};
}  // namespace member

inline Node* shape_of(Builder& b, Node* table) { return b.load(member::shape.of(table)); }
inline Node* array_of(Builder& b, Node* table) { return b.load(member::array.of(table)); }
inline Node* array_capacity_of(Builder& b, Node* table) { return b.load(member::array_capacity.of(table)); }
inline Node* hash_part_of(Builder& b, Node* table) { return b.load(member::hash_part.of(table)); }

inline Node* running_thread(Builder& b) {
  return b.load(b.in_state(b.state.thread, "thread").in_class(alias::constant));
}
inline Address upvalue_address(Node* closure, std::size_t index) {
  return Member{"upvalue", Closure::size_for(index), Width::word, alias::constant}.of(closure);
}

// It exits if there is no memory, or if the sampler wants the code compiled again.
Node* allocate_cell(Builder& b, std::size_t size_class, TableSampler* sampler = nullptr);

Check is_dictionary(Builder& b, Node* table);
Check is_unwatched(Builder& b, Node* table);
Check is_in_array(Builder& b, Node* table, Term key);

// The alias class of the tags of all fields under that key.
Aliases class_of_tags(Builder& b, const String* key);
// A field in the slots that start at `slots`. `key` is null if it is not known, and the access is then untracked.
ValueAddress field_at(Builder& b, Address slots, const String* key);
ValueAddress field_address(Builder& b, Node* table, Term slot, const String* key);
// The key is in the array.
ValueAddress item_address(Builder& b, Node* table, Term key);
inline ValueAddress entry_address(Node* entry) {
  return {member::entry_tag.of(entry), member::entry_payload.of(entry)};
}
// The key that a shape has in a slot, from its `key_list`.
Node* key_at(Builder& b, Node* key_list, Node* slot);

// Shape::metamethods of a metatable, which may be null.
Node* metamethods_of(Builder& b, Node* metatable);
// Of a short one.
Node* hash_of_string(Builder& b, Node* string);
// The HashEntry, or 0. The key is known to be an integer, a short string, or an object that is no string.
Node* find_entry(Builder& b, Node* part, Boxed key);

Node* load_payload(Builder& b, Address address, const Node* tag);
// The value is not virtual.
void store_value(Builder& b, ValueAddress address, Boxed value);
void write_barrier(Builder& b, Node* owner, Boxed value);

}  // namespace perigee::jit
