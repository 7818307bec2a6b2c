#include "vm/runtime/errors.h"

#include "vm/runtime/conversions.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/numbers.h"

namespace perigee {
namespace {

std::string position_of(const Frame& frame) {
  const int line = frame.line();
  if (line <= 0) return {};
  return short_source(source_of(frame.function())) + ':' + std::to_string(line) + ": ";
}

// The newest frame, if it is a Lua function's.
std::optional<Frame> running_lua_frame(Thread& thread) {
  const std::optional<Frame> frame = Frame::newest(thread);
  return frame && frame->proto() != nullptr ? frame : std::nullopt;
}

std::string describe(std::optional<VariableName> variable) {
  if (!variable) return {};
  return " (" + std::string(variable->kind) + " '" + std::string(variable->name) + "')";
}

// " (local 'x')", or nothing.
std::string describe_operand(Thread& thread, Culprit culprit, int offset = 0) {
  const std::optional<Frame> frame = running_lua_frame(thread);
  if (!frame || culprit == Culprit::unknown) return {};
  const Step step = decode(*frame->proto(), frame->proto_pc());
  const bool is_about_a =
      step.operation == Operation::set || step.operation == Operation::call || step.operation == Operation::tail_call;
  Operand operand = is_about_a ? step.a : step.b;
  if (culprit == Culprit::second && step.c.kind != Operand::Kind::none) operand = step.c;
  operand.index += offset;
  return describe(name_operand(*frame->proto(), frame->proto_pc(), operand));
}

[[noreturn]] void raise_attempt(Thread& thread, Value value, std::string_view action, const std::string& variable) {
  raise_runtime_error(thread, "attempt to " + std::string(action) + " a " +
                                  std::string(display_type_name(thread.state, value)) + " value" + variable);
}

}  // namespace

void raise(State& state, Value error, Status status) {
  state.error = {error, status, false};
  throw LuaError();
}

void raise_runtime_error(Thread& thread, std::string_view message) {
  std::string text;
  if (const std::optional<Frame> frame = running_lua_frame(thread)) {
    const std::string source = frame->proto()->source ? short_source(*frame->proto()->source) : "?";
    text = source + ':' + std::to_string(frame->line()) + ": ";
  }
  raise(thread.state, new_string(thread.state, text.append(message)));
}

std::string position_of(Thread& thread, int level) {
  const std::optional<Frame> frame = Frame::at_level(thread, level);
  return frame ? position_of(*frame) : std::string();
}

std::string_view type_name(Type type) {
  constexpr std::array<std::string_view, type_count> names = {
      "nil", "boolean", "userdata", "number", "string", "table", "function", "userdata", "thread",
  };
  return names[static_cast<std::size_t>(type)];
}

std::string_view display_type_name(State& state, Value value) {
  if (value.is_table() || value.is_userdata()) {
    const Value name = metamethod_of(state, value, Metamethod::name);
    if (name.is_string()) return name.as_string()->view();
  }
  return type_name(value.type());
}

void raise_type_error(Thread& thread, Value value, std::string_view action, Culprit culprit) {
  raise_attempt(thread, value, action, describe_operand(thread, culprit));
}

void raise_call_error(Thread& thread, Value callee) {
  std::optional<VariableName> name;
  if (const std::optional<Frame> frame = running_lua_frame(thread)) {
    name = name_callee(*frame->proto(), frame->proto_pc());
    const bool is_implicit = name && (name->kind == "metamethod" || name->kind == "for iterator");
    if (is_implicit && !thread.state.dialect.has_detailed_errors) name.reset();
  }
  if (!thread.records.empty() && thread.state.dialect.has_detailed_errors) {
    const CallRecord& record = thread.records.back();
    if (record.caller_base == thread.index_of(thread.base)) {
      if (record.purpose == CallPurpose::finalizer) name = {"metamethod", "__gc"};
      if (record.purpose == CallPurpose::hook) name = {"hook", "?"};
    }
  }
  raise_attempt(thread, callee, "call", describe(name));
}

void raise_order_error(Thread& thread, Value left, Value right) {
  const std::string left_type(display_type_name(thread.state, left));
  const std::string right_type(display_type_name(thread.state, right));
  if (left_type == right_type) raise_runtime_error(thread, "attempt to compare two " + left_type + " values");
  raise_runtime_error(thread, "attempt to compare " + left_type + " with " + right_type);
}

void raise_operator_error(Thread& thread, Metamethod operation, Value left, Value right) {
  const auto is_numeric = [&](Value value) {
    return (thread.state.dialect.coerces_strings_in_core ? to_number(value) : value).is_number();
  };
  if (is_numeric(left) && is_numeric(right)) {
    const Culprit culprit = to_integer(left) ? Culprit::second : Culprit::first;
    raise_runtime_error(thread, "number" + describe_operand(thread, culprit) + " has no integer representation");
  }
  const std::string_view action = is_bitwise(operation) ? "perform bitwise operation on" : "perform arithmetic on";
  if (is_numeric(left)) raise_type_error(thread, right, action, Culprit::second);
  raise_type_error(thread, left, action, Culprit::first);
}

void raise_concatenation_error(Thread& thread, Value left, Value right, int offset) {
  const bool blames_right = left.is_string() || left.is_number();
  raise_attempt(thread, blames_right ? right : left, "concatenate",
                describe_operand(thread, Culprit::first, offset + (blames_right ? 1 : 0)));
}

}  // namespace perigee
