#include "vm/runtime/errors.h"

#include "compiler/dialect/errors.h"
#include "compiler/dialect/numbers.h"
#include "vm/object/text_buffer.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/numbers.h"

namespace perigee {
namespace {

SourcePosition position_in(const ShortSource& source, int line) {
  return SourcePosition().append(source.view()).append(":").append_number(line).append(": ");
}

// The newest frame, if it is a Lua function's.
std::optional<Frame> running_lua_frame(Thread& thread) {
  const std::optional<Frame> frame = Frame::newest(thread);
  return frame && frame->proto() != nullptr ? frame : std::nullopt;
}

// The variable that held a bad value, if that is known.
using Blame = std::optional<VariableName>;

[[noreturn]] void raise_with_blame(Thread& thread, Message before, const Blame& blame, std::string_view after = {}) {
  TextBuffer text(thread.state);
  append_message(text, before);
  if (blame) append_message(text, {" (", blame->kind, " '", blame->name, "')"});
  raise_runtime_error(thread, {text.view(), after});
}

Blame blame_operand(Thread& thread, Culprit culprit, int offset = 0) {
  const std::optional<Frame> frame = running_lua_frame(thread);
  if (!frame || culprit == Culprit::unknown) return {};
  const Step step = decode(*frame->proto(), frame->proto_pc());
  const bool is_about_a =
      step.operation == Operation::set || step.operation == Operation::call || step.operation == Operation::tail_call;
  Operand operand = is_about_a ? step.a : step.b;
  if (culprit == Culprit::second && step.c.kind != Operand::Kind::none) operand = step.c;
  operand.index += offset;
  return name_operand(*frame->proto(), frame->proto_pc(), operand);
}

[[noreturn]] void raise_attempt(Thread& thread, Value value, std::string_view action, const Blame& blame) {
  const std::string_view type = display_type_name(thread.state, value);
  if (blame && rule::names_variable_before_type(thread.state.dialect))
    raise_runtime_error(thread, {"attempt to ", action, " ", blame->kind, " '", blame->name, "' (a ", type, " value)"});
  raise_with_blame(thread, {"attempt to ", action, " a ", type, " value"}, blame);
}

}  // namespace

void raise_pending_error(State& state) {
  Catcher* catcher = state.catcher;
  if (catcher == nullptr) throw LuaError();
  while (state.newest_text_buffer != catcher->text_buffer) state.newest_text_buffer->abandon();
  state.roots = catcher->roots;
  long_jump(catcher->landing);
}

void raise(State& state, Value error, Status status) {
  state.error = {error, status, false};
  raise_pending_error(state);
}

void raise_runtime_error(Thread& thread, Message message) {
  TextBuffer text(thread.state);
  if (const std::optional<Frame> frame = running_lua_frame(thread)) {
    const std::optional<std::string_view> source = frame->proto()->source;
    text.append(source ? position_in(short_source(*source, thread.state.dialect), frame->line()).view()
                       : rule::unknown_position(thread.state.dialect));
  }
  append_message(text, message);
  raise(thread.state, text.to_string());
}

SourcePosition position_of(Thread& thread, int level) {
  const std::optional<Frame> frame = Frame::at_level(thread, level);
  const int line = frame ? frame->line() : 0;
  return frame && line > 0 ? position_in(short_source(source_of(frame->function()), thread.state.dialect), line)
                           : SourcePosition();
}

std::string_view type_name(Type type) {
  static constexpr std::array<std::string_view, type_count> names = {
      "nil", "boolean", "userdata", "number", "string", "table", "function", "userdata", "thread",
  };
  return names[static_cast<std::size_t>(type)];
}

std::string_view display_type_name(State& state, Value value) {
  if ((value.is_table() || value.is_userdata()) && rule::has_type_names(state.dialect)) {
    const Value name = metamethod_of(state, value, Metamethod::name);
    if (name.is_string()) return name.as_string()->view();
  }
  return is_cdata(value) ? state.cdata_type_name->view() : type_name(value.type());
}

void raise_type_error(Thread& thread, Value value, std::string_view action, Culprit culprit) {
  raise_attempt(thread, value, action, blame_operand(thread, culprit));
}

void raise_call_error(Thread& thread, Value callee) {
  std::optional<VariableName> name;
  if (const std::optional<Frame> frame = running_lua_frame(thread)) {
    name = name_callee(*frame->proto(), frame->proto_pc());
    const bool is_implicit = name && (name->kind == "metamethod" ||
                                      decode(*frame->proto(), frame->proto_pc()).operation == Operation::iterator_call);
    if (is_implicit && !rule::has_detailed_errors(thread.state.dialect)) name.reset();
  }
  if (!thread.records.empty() && rule::has_detailed_errors(thread.state.dialect)) {
    const CallRecord& record = thread.records.back();
    if (record.caller_base == thread.index_of(thread.base)) {
      if (record.purpose == CallPurpose::finalizer) name = {"metamethod", "__gc"};
      if (record.purpose == CallPurpose::hook) name = {"hook", "?"};
    }
  }
  raise_attempt(thread, callee, "call", name);
}

void raise_order_error(Thread& thread, Value left, Value right) {
  const std::string_view left_type = display_type_name(thread.state, left);
  const std::string_view right_type = display_type_name(thread.state, right);
  if (left_type == right_type) raise_runtime_error(thread, {"attempt to compare two ", left_type, " values"});
  raise_runtime_error(thread, {"attempt to compare ", left_type, " with ", right_type});
}

void raise_operator_error(Thread& thread, Metamethod operation, Value left, Value right) {
  const auto is_numeric = [&](Value value) {
    return (rule::coerces_strings_in_core(thread.state.dialect) ? to_number(thread.state.dialect, value) : value)
        .is_number();
  };
  if (is_numeric(left) && is_numeric(right)) {
    const Culprit culprit = to_exact_integer(thread.state.dialect, left) ? Culprit::second : Culprit::first;
    raise_with_blame(thread, {"number"}, blame_operand(thread, culprit), " has no integer representation");
  }
  const std::string_view action = is_bitwise(operation) ? "perform bitwise operation on" : "perform arithmetic on";
  if (is_numeric(left)) raise_type_error(thread, right, action, Culprit::second);
  raise_type_error(thread, left, action, Culprit::first);
}

void raise_concatenation_error(Thread& thread, Value left, Value right, int offset) {
  const bool blames_right = left.is_string() || left.is_number();
  raise_attempt(thread, blames_right ? right : left, "concatenate",
                blame_operand(thread, Culprit::first, offset + (blames_right ? 1 : 0)));
}

}  // namespace perigee
