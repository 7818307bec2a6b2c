// Lua values to JSON text.
#pragma once

#include <string_view>

#include "vm/runtime/call.h"

namespace perigee::modules::json {

struct Layout {
  bool sorts_keys = false;
  std::string_view indent = {};  // for each level; without one, the text is one line with no spaces
};

// Raises an error that says where the value has something that JSON cannot hold. It runs no Lua code.
String* encode(Call call, Value value, const Layout& layout);

}  // namespace perigee::modules::json
