#include "vm/runtime/indexing.h"

#include <cmath>

#include "compiler/dialect/errors.h"
#include "compiler/dialect/execution.h"
#include "vm/runtime/calls.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"

namespace perigee {
namespace {

Culprit culprit_at(int depth) { return depth == 0 ? Culprit::first : Culprit::unknown; }

}  // namespace

IndexResult follow_index(Thread& thread, Value object, Value key) {
  for (int depth = 0; depth < rule::longest_index_chain(thread.state.dialect); ++depth) {
    if (object.is_table()) {
      const Value value = object.as_table()->get(key);
      if (!value.is_nil()) return {value, {}};
    }
    const Value handler = metamethod_of(thread.state, object, Metamethod::index);
    if (handler.is_function()) return {object, handler};
    if (handler.is_nil()) {
      if (object.is_table()) return {};
      raise_type_error(thread, object, "index", culprit_at(depth));
    }
    object = handler;
  }
  if (rule::calls_index_chains_loops(thread.state.dialect)) raise_runtime_error(thread, {"loop in gettable"});
  raise_runtime_error(thread, {"'__index' chain too long; possible loop"});
}

IndexResult follow_new_index(Thread& thread, Value object, Value key, Value value, KeyOrigin origin) {
  for (int depth = 0; depth < rule::longest_index_chain(thread.state.dialect); ++depth) {
    const Value handler = metamethod_of(thread.state, object, Metamethod::new_index);
    if (object.is_table() && (handler.is_nil() || !object.as_table()->get(key).is_nil())) {
      if (key.is_short_string()) {
        object.as_table()->set_field(thread.state, key.as_string(), value, origin);
      } else {
        raw_set(thread, *object.as_table(), key, value);
      }
      return {};
    }
    if (handler.is_function()) return {object, handler};
    if (handler.is_nil()) raise_type_error(thread, object, "index", culprit_at(depth));
    object = handler;
  }
  if (rule::calls_index_chains_loops(thread.state.dialect)) raise_runtime_error(thread, {"loop in settable"});
  raise_runtime_error(thread, {"'__newindex' chain too long; possible loop"});
}

Value index(Thread& thread, Value object, Value key) {
  const IndexResult result = follow_index(thread, object, key);
  return result.function.is_nil() ? result.value : call_function(thread, result.function, {result.value, key});
}

void set_index(Thread& thread, Value object, Value key, Value value, KeyOrigin origin) {
  const IndexResult result = follow_new_index(thread, object, key, value, origin);
  if (!result.function.is_nil()) call_function(thread, result.function, {result.value, key, value});
}

void raw_set(Thread& thread, Table& table, Value key, Value value) {
  if (key.is_nil()) raise_runtime_error(thread, {"table index is nil"});
  if (key.is_float() && std::isnan(key.as_float())) raise_runtime_error(thread, {"table index is NaN"});
  table.set(thread.state, key, value);
}

}  // namespace perigee
