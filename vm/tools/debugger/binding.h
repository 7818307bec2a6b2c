// What a name means in a call that has stopped.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "compiler/dialect/execution.h"
#include "vm/runtime/frames.h"

namespace perigee::tools {

struct Binding {
  enum class Kind : std::uint8_t {
    global,      // a field of _ENV
    local,       // register `index` of `frame`
    upvalue,     // `upvalue`
    constant,    // `value`, which has no place to be assigned in
    unavailable  // a variable whose value cannot be reached, for `reason`
  };

  static Binding of_local(const Frame& frame, int index) {
    return {.kind = Kind::local, .frame = frame, .index = index};
  }
  static Binding of_upvalue(Upvalue* upvalue) { return {.kind = Kind::upvalue, .upvalue = upvalue}; }
  static Binding of_constant(Value value) { return {.kind = Kind::constant, .value = value}; }

  // For a local, an upvalue or a constant.
  [[nodiscard]] Value read() const {
    return kind == Kind::local ? frame->base()[index] : kind == Kind::upvalue ? *upvalue->location : value;
  }

  Kind kind = Kind::global;
  std::optional<Frame> frame = {};
  int index = 0;
  Upvalue* upvalue = nullptr;
  Value value = {};
  std::string reason = {};
};

// A function's environment is its first capture, and no variable.
inline int hidden_capture_count(const Dialect& dialect) { return rule::has_function_environments(dialect) ? 1 : 0; }

// Null if the value is not a closure with an upvalue of that name.
inline Upvalue* upvalue_named(Value function, std::string_view name) {
  if (!function.is_closure()) return nullptr;
  const Proto& proto = *function.as_closure()->function->proto;
  const std::span<const Capture> captures = proto.captures;
  const auto found = std::ranges::find(captures.subspan(hidden_capture_count(*proto.dialect)), name, &Capture::name);
  return found != captures.end() ? function.as_closure()->upvalues()[found - captures.begin()] : nullptr;
}

}  // namespace perigee::tools
