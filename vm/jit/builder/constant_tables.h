// Tables that the code knows by their address: the globals, modules, classes and metatables. Such a table is watched,
// and what has never changed in it is a constant, with no check. When it does change, the code is discarded.
#pragma once

#include "vm/jit/builder/core/builder.h"
#include "vm/jit/builder/core/layout.h"

namespace perigee::jit {

// Whether the node is a table that is watched, or will be once the code is installed.
bool is_watched_constant(Builder& b, const Node* table);
// Where a watched table that is no dictionary keeps the key. It is no_slot if the key stays absent, and nothing if that
// may change.
std::optional<int> stable_slot(Builder& b, Table* table, String* key);
// The table gets no new key and no other metatable. False if that is not worth relying on.
bool rely_on_structure(Builder& b, Table* table);

// The table's own value for the key, if it can be taken for a constant.
std::optional<Value> constant_field(Builder& b, Table* table, String* key, bool starts_watching);
std::optional<Value> constant_metamethod(Builder& b, Table* metatable, Metamethod metamethod);

// It may be null, or virtual.
Node* metatable_of(Builder& b, Node* table);
// Whether no table has ever had that key, which the code then relies on.
bool is_unused(Builder& b, Metamethod metamethod);
// These exit if there may be such a metamethod. The first goes by the instruction's feedback about the table.
void expect_no_metamethod(Builder& b, Node* table, Metamethod metamethod);
void expect_lacking(Builder& b, Node* metatable, Metamethod metamethod);
// Exits if `setmetatable` might refuse the table.
void expect_unprotected(Builder& b, Node* table);

}  // namespace perigee::jit
