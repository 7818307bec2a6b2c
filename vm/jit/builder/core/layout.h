// How the VM's objects look to compiled code. Everything here is raw, and speculates on nothing.
#pragma once

#include "vm/jit/builder/core/emitter.h"
#include "vm/jit/code/object_header.h"
#include "vm/jit/ir/members.h"

namespace perigee::jit {

inline Node* shape_of(Emitter& b, Node* table) { return b.load(member::shape.of(table)); }
inline Node* array_of(Emitter& b, Node* table) { return b.load(member::array.of(table)); }
inline Node* array_capacity_of(Emitter& b, Node* table) { return b.load(member::array_capacity.of(table)); }
inline Node* hash_part_of(Emitter& b, Node* table) { return b.load(member::hash_part.of(table)); }

inline Node* running_thread(Emitter& b) { return b.load(member::thread.of(b.graph.state)); }
inline Address upvalue_address(Node* closure, std::size_t index) {
  return Member{"upvalue", Closure::size_for(index), Width::word, alias::constant}.of(closure);
}

// It exits if there is no memory.
Node* allocate_cell(Emitter& b, std::size_t size_class);

Check is_dictionary(Emitter& b, Node* table);
Check is_unwatched_dictionary(Emitter& b, Node* table);
Check is_unwatched(Emitter& b, Node* table);
Check is_in_array(Emitter& b, Node* table, Term key);

// The alias class of the tags of all fields under that key.
Aliases class_of_tags(Emitter& b, const String* key);
// A field in the slots that start at `slots`. `key` is null if it is not known.
ValueAddress field_at(Emitter& b, Address slots, const String* key);
ValueAddress field_address(Emitter& b, Node* table, Term slot, const String* key);
// The key is in the array.
ValueAddress item_address(Emitter& b, Node* table, Term key);
inline ValueAddress entry_address(Node* entry) {
  return {member::entry_tag.of(entry), member::entry_payload.of(entry)};
}
// Of a hash part or a dictionary.
Node* first_entry_of(Emitter& b, Node* part);
// The key that a shape has in a slot, from its `key_list`.
Node* key_at(Emitter& b, Node* key_list, Node* slot);

// Shape::metamethods of a metatable, which may be null.
Node* metamethods_of(Emitter& b, Node* metatable);
// Of a short one.
Node* hash_of_string(Emitter& b, Node* string);
// The HashEntry, or 0. The key is known to be an integer, a short string, or an object that is no string.
Node* find_entry(Emitter& b, Node* part, Boxed key);

// The value is not virtual.
void store_value(Emitter& b, ValueAddress address, Boxed value);
void write_barrier(Emitter& b, Node* owner, Boxed value);

}  // namespace perigee::jit
