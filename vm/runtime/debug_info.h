// What the debug library, the C API and error messages ask about functions and frames.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "compiler/bytecode/names.h"
#include "vm/runtime/frames.h"

namespace perigee {

// "@file.lua", "=[C]", "=?" when stripped, or "=(tail call)" for the nil of a lost frame. A zero byte follows it.
std::string_view source_of(Value function);

// The name by which the frame's function was called, as far as its caller's code tells.
std::optional<VariableName> call_name(const Frame& frame);

// How many of the frame's arguments __call has put in front, in a dialect that tells.
int extra_argument_count(const Frame& frame);

// The name of a function among the loaded modules, such as "string.rep" or "print".
struct GlobalName {
  template <typename Text>
  void append_to(Text& text) const {
    append_message(text, {module.value_or(""), module ? "." : "", field});
  }

  [[nodiscard]] std::string str() const {
    std::string text;
    append_to(text);
    return text;
  }

  std::optional<std::string_view> module = {};
  std::string_view field;
};
std::optional<GlobalName> global_name(State& state, Value function);

// A table with the value `true` for each line of a Lua function that has code.
Table* active_lines(State& state, const Proto& proto);

struct Variable {
  std::string_view name;  // a zero byte follows it
  Value value;
};

// Local variable `index`, from 1, of a frame; a negative index is an extra argument.
std::optional<Variable> get_local(const Frame& frame, int index);
// Returns the variable with its new value.
std::optional<Variable> set_local(const Frame& frame, int index, Value value);
std::optional<std::string_view> parameter_name(Value function, int index);

// How many upvalues a program can see: an environment is not among them.
int upvalue_count_of(Value function);
// Upvalue `index`, from 1, of any function.
std::optional<Variable> get_upvalue(Value function, int index);
std::optional<Variable> set_upvalue(State& state, Value function, int index, Value value);
// Null if there is no such upvalue.
void* upvalue_identity(Value function, int index);
// Both upvalues exist.
void join_upvalues(State& state, Closure& closure, int index, Closure& source, int source_index);

// "stack traceback:" and a line for each call from `level` on, after `message` and a line break if there is one.
String* traceback(Thread& thread, std::optional<std::string_view> message, std::int64_t level);
// The same without the message, and without touching the heap.
std::string traceback_text(Thread& thread, std::int64_t level);

}  // namespace perigee
