// Runs a compiled pattern over a text.
#pragma once

#include <string_view>

#include "vm/runtime/call.h"
#include "vm/stdlib/pattern/pattern.h"

namespace perigee {

struct Match {
  explicit operator bool() const { return end != nullptr; }
  [[nodiscard]] std::string_view view() const { return {begin, end}; }

  const char* begin = nullptr;
  const char* end = nullptr;
};

// The first match that starts at `from` or later; `from` is in the subject or at its end. Leaves the captures in the
// pattern. Raises the errors of a malformed pattern for `call`, and serves interrupts, but runs no Lua code.
Match search_pattern(Call call, Pattern& pattern, std::string_view subject, const char* from);

}  // namespace perigee
