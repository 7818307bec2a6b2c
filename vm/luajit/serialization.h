// The format of string.buffer's `encode` and `decode`, which is LuaJIT's. docs/luajit.md describes it.
#pragma once

#include <string_view>

#include "vm/luajit/buffer_object.h"
#include "vm/runtime/call.h"

namespace perigee::luajit {

// Takes the options `dict` and `metatable` of buffer.new. The buffer and the table are reachable.
void set_dictionaries(Call call, const BufferObject& buffer, const Table& options);

// After an error, a part of the value may have been appended.
void encode(Call call, const BufferObject& buffer, Value value);

// Pushes the first value of `input`, and removes its bytes from that. Without a buffer there are no dictionaries.
void decode(Call call, std::string_view& input, const BufferObject* buffer);

}  // namespace perigee::luajit
