// Looking keys up in a table's hash part or its dictionary. Adding a key is left to a helper. Tables, keys and values
// here are not virtual.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Whether the key is an object of one type, which the hash part finds by its address.
bool has_plain_hash(TagSet key_tags);

// Raw. The key has such a hash, or is a short string, or an integer that is not in the array.
[[noreturn]] void get_entry(Builder& b, Node* table, Boxed key, TagSet seen, Then<Boxed> found);
// Stores into the entry that such a key has, and returns where it has none. It tells no Watch.
void try_set_entry(Builder& b, Node* table, Boxed key, Boxed value, Then<> done);
// Finishes an instruction that stores under such a key.
[[noreturn]] void set_in_hash(Builder& b, Node* table, Boxed key, Boxed value);

// For any key.
void raw_set_by_helper(Builder& b, Node* table, Boxed key, Boxed value);
[[noreturn]] void set_by_helper(Builder& b, Node* table, Boxed key, Boxed value);

}  // namespace perigee::jit
