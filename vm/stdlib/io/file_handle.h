// File handles: userdata that C modules read, and make themselves, as luaL_Stream. A handle that a module of Lua 5.1
// makes may end after its `file`, so only these functions look at `close`.
#pragma once

#include <cstdint>
#include <cstdio>

#include "vm/runtime/call.h"
#include "vm/stdlib/c_functions.h"
#include "vm/stdlib/rules/io.h"

namespace perigee {

struct FileHandle {
  [[nodiscard]] bool is_closed(const State& state) const {
    return file == nullptr || (rule::handles_have_close_function(state.dialect) && close == nullptr);
  }

  std::FILE* file = nullptr;
  CFunction close = nullptr;  // takes the handle as its argument, and finds this member null already
};

// The io library's entries in the registry.
enum class IoEntry : std::uint8_t { metatable, input, output };

Value get_io_entry(State& state, IoEntry entry);
void set_io_entry(State& state, IoEntry entry, Value value);

// Null if the value is not a handle.
FileHandle* as_file_handle(State& state, Value value);

// The first argument, as a handle or as the file of an open one.
FileHandle& handle_argument(Call call);
std::FILE* file_argument(Call call);

// Pushes a closed handle. Its file is opened afterwards, so that lack of memory cannot leak it.
FileHandle& push_file_handle(Call call);

// Closes the open handle that is the first argument.
Outcome close_handle(Call call);

// Whether the first argument is an open handle that is closed by `close`.
bool is_closed_by(Call call, CFunction close);

// The ways to close our own handles.
int close_regular_file(lua_State* c_state);
int close_process_pipe(lua_State* c_state);
int keep_standard_file_open(lua_State* c_state);

}  // namespace perigee
