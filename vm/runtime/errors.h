// Raising errors from C++. Each function here leaves the error in the state, and goes back to where the VM called the
// runtime. std::bad_alloc is caught there too, and becomes "not enough memory".
//
// The way back is a long jump, as a C++ throw costs as much as hundreds of Lua instructions. The jump does the work of
// the destructors of Rooted and TextBuffer. Code that holds anything else with a destructor while it may raise an
// error, or that wants to catch the error, holds an Unwinding: errors then throw LuaError.
#pragma once

#include <string_view>

#include "compiler/support/long_jump.h"
#include "compiler/support/message.h"
#include "vm/runtime/state.h"

namespace perigee {

struct LuaError {};

// Where the innermost run of the VM takes errors.
struct Catcher {
  explicit Catcher(State& owner)
      : state(owner),
        roots(owner.roots),
        text_buffer(owner.newest_text_buffer),
        outer(std::exchange(owner.catcher, this)) {}
  Catcher(const Catcher&) = delete;
  Catcher& operator=(const Catcher&) = delete;
  ~Catcher() { state.catcher = outer; }

  JumpBuffer landing;
  State& state;
  Rooted* roots;
  TextBuffer* text_buffer;
  Catcher* outer;
};

class Unwinding {
 public:
  explicit Unwinding(State& state) : state_(state), catcher_(std::exchange(state.catcher, nullptr)) {}
  Unwinding(const Unwinding&) = delete;
  Unwinding& operator=(const Unwinding&) = delete;
  ~Unwinding() { state_.catcher = catcher_; }

 private:
  State& state_;
  Catcher* catcher_;
};

// For State::error, which is set already.
[[noreturn]] void raise_pending_error(State& state);

[[noreturn]] void raise(State& state, Value error, Status status = Status::runtime_error);

// For a fault of the running code: the message starts with its position, if that code is Lua.
[[noreturn]] void raise_runtime_error(Thread& thread, Message message);

// "file.lua:12: " for the function `level` calls up from the running one, or nothing if that has no line.
using SourcePosition = FixedText<80>;
SourcePosition position_of(Thread& thread, int level);

// "nil", "number", "userdata" and so on.
std::string_view type_name(Type type);
// The same, unless the metatable of a table or userdata has a __name.
std::string_view display_type_name(State& state, Value value);

// Which operand of the running instruction a value is, so that a message can name its variable.
enum class Culprit : std::uint8_t { unknown, first, second };

// "attempt to <action> a nil value (local 'x')"
[[noreturn]] void raise_type_error(Thread& thread, Value value, std::string_view action, Culprit culprit);
[[noreturn]] void raise_call_error(Thread& thread, Value callee);
[[noreturn]] void raise_order_error(Thread& thread, Value left, Value right);
// For an operator, `operation`, that has no metamethod for these operands.
[[noreturn]] void raise_operator_error(Thread& thread, Metamethod operation, Value left, Value right);
// `offset` is that of `left` among the operands of the running instruction.
[[noreturn]] void raise_concatenation_error(Thread& thread, Value left, Value right, int offset);

}  // namespace perigee
