// Fields of tables whose shape the code cannot know, or under keys that it cannot. A key that the instruction names is
// read through the LookupCache. For the rest, the code searches the shape itself, as far as the first place where
// Shape::find looks, and asks a helper if another key is there. Keys here are short strings.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Raw, and so perhaps nil. Nothing if the cache has no room for the key.
std::optional<Boxed> try_any_shape(Builder& b, Node* table, String* key, TagSet seen);

// Raw, for a key that the instruction does not name.
[[noreturn]] void get_by_computed_name(Builder& b, Node* table, Node* key, Then<Boxed> found);

// For objects of too many classes: finishes the instruction if the table that is the __index has the key.
void try_any_class(Builder& b, Node* metatable, String* key);

// Finishes the instruction. Adding a key is left to a helper.
[[noreturn]] void set_in_any_shape(Builder& b, Node* table, Node* key, Boxed value);

}  // namespace perigee::jit
