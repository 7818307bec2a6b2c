// The luaL_Buffer of Lua 5.1. C code writes into a window of fixed size, and the text before the window is one string
// on the stack. Appending to that string takes linear time in all, as `s = s .. x` does.
#pragma once

#include <cstddef>
#include <cstring>
#include <string_view>

#include "vm/capi/abi.h"

namespace perigee::capi {

class WindowBuffer {
 public:
  explicit WindowBuffer(lua_State* state) : L(state) {}

  // Null for the buffer of a later dialect. The two have their lua_State in different places, so it cannot tell.
  static WindowBuffer* of(luaL_Buffer* buffer) {
    int mark = 0;
    std::memcpy(&mark, reinterpret_cast<const char*>(buffer) + offsetof(WindowBuffer, mark_), sizeof(mark));
    return mark == own_mark ? reinterpret_cast<WindowBuffer*>(buffer) : nullptr;
  }

  // Empties the window.
  char* prepare();
  void append(std::string_view text);
  void append_top_value();
  void push_result();

 private:
  // It lies in the padding of the public struct, where a later buffer has the high half of its size.
  static constexpr int own_mark = -1;

  bool try_to_fit(std::string_view text);
  void spill(int following);

  char* end_ = window_;
  int slot_count_ = 0;  // 0 or 1
  [[maybe_unused]] int mark_ = own_mark;
  lua_State* L;
  char window_[rule::buffer_size(lua51_dialect)];
};

}  // namespace perigee::capi
