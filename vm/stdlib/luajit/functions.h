// The standard functions that LuaJIT has in a form of its own. Its further libraries are in vm/luajit.
#pragma once

#include <cstdint>
#include <optional>

#include "vm/object/text_buffer.h"
#include "vm/runtime/call.h"

namespace perigee::luajit {

// What string.format asks about a cdata. It is filled in before there is any.
struct CdataAccess : Attachment {
  // Nothing unless it is an int64_t or a uint64_t.
  std::optional<std::int64_t> (*wide_integer)(State& state, Value cdata) = nullptr;
  const void* (*address)(State& state, Value cdata) = nullptr;
};

Outcome string_format(Call call);
// Its format is that argument, and its values are those after it.
void append_formatted(Call call, TextBuffer& text, int format_argument);

// Each adds functions to a table that is reachable.

// math.random and math.randomseed.
void add_random_functions(State& state, Table* library);
// table.foreach and table.foreachi.
void add_visitors(State& state, Table* library);

}  // namespace perigee::luajit
