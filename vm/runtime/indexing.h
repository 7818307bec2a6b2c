// `object[key]` and `object[key] = value`, with metamethods.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

// These may call metamethods, which cannot yield.
Value index(Thread& thread, Value object, Value key);
void set_index(Thread& thread, Value object, Value key, Value value, KeyOrigin origin = KeyOrigin::computed);

// Like Table::set, but raises the error for a nil or NaN key.
void raw_set(Thread& thread, Table& table, Value key, Value value);

// The interpreter calls metamethods in its own way, so these follow a chain only as far as a function.
struct IndexResult {
  Value value;  // the result, if `function` is nil; and otherwise that function's first argument
  Value function;
};

IndexResult follow_index(Thread& thread, Value object, Value key);
// Has stored the value, unless it returns a function.
IndexResult follow_new_index(Thread& thread, Value object, Value key, Value value, KeyOrigin origin);

}  // namespace perigee
