// Raising errors from C++. Each function here leaves the error in the state and throws LuaError, which the VM catches
// where it called the runtime. std::bad_alloc is caught there too, and becomes "not enough memory".
#pragma once

#include <string>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee {

struct LuaError {};

[[noreturn]] void raise(State& state, Value error, Status status = Status::runtime_error);

// For a fault of the running code: the message starts with its position, if that code is Lua.
[[noreturn]] void raise_runtime_error(Thread& thread, std::string_view message);

// "file.lua:12: " for the function `level` calls up from the running one, or nothing if that has no line.
std::string position_of(Thread& thread, int level);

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
