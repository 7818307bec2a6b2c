#include "vm/runtime/call.h"

#include <algorithm>

#include "compiler/dialect/debug_information.h"
#include "compiler/dialect/errors.h"
#include "compiler/dialect/execution.h"
#include "compiler/support/zero_bytes.h"
#include "vm/object/userdata.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/coroutines.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/stack.h"

namespace perigee {

int Call::option(int index, std::string_view fallback, std::initializer_list<std::string_view> options) const {
  std::string_view name = fallback.empty() ? text(index) : text_or(index, fallback);
  const auto* found = std::ranges::find(options, name);
  if (found == options.end()) found = std::ranges::find(options, name = before_zero(name));
  if (found == options.end()) argument_error(index, {"invalid option '", name, "'"});
  return static_cast<int>(found - options.begin());
}

String* Call::describe_bad_argument(int index, Message problem) const {
  TextBuffer text(state());
  text.append(position_of(thread(), 1).view());
  const std::optional<Frame> frame = Frame::newest(thread());
  const std::optional<VariableName> called_as = frame ? call_name(*frame) : std::nullopt;
  const int extra_count = frame ? extra_argument_count(*frame) : 0;
  const bool is_extra = extra_count != 0 && index <= extra_count;
  if (!is_extra) index -= extra_count;
  if (!frame) {
    append_message(text, {"bad argument #", index});
  } else if (!is_extra && called_as && called_as->kind == "method" && --index == 0) {
    append_message(text, {"calling '", called_as->name, "' on bad self"});
  } else {
    append_message(text, {is_extra ? "bad extra argument #" : "bad argument #", index, " to '"});
    if (called_as) {
      text.append(called_as->name);
    } else {
      const bool is_sought = rule::finds_global_names(state().dialect);
      (is_sought ? global_name(state(), frame->function()) : std::nullopt)
          .value_or(GlobalName{.field = "?"})
          .append_to(text);
    }
    text.append('\'');
  }
  text.append(" (");
  append_message(text, problem);
  text.append(')');
  return text.to_string();
}

void Call::raise_argument_error(int index, Message problem) const {
  perigee::raise(state(), describe_bad_argument(index, problem));
}

void Call::raise_argument_error(int index, std::string_view problem) const { argument_error(index, Piece(problem)); }

void Call::raise_type_error(int index, Type expected) const { type_error(index, type_name(expected)); }

void Call::raise_type_error(int index, std::string_view expected) const {
  const Value value = (*this)[index];
  std::string_view actual = is_cdata(value) ? state().cdata_type_name->view() : type_name(value.type());
  if (rule::has_type_names(state().dialect)) {
    const Value name = metamethod_of(state(), value, Metamethod::name);
    if (value.is_light_userdata()) actual = "light userdata";
    if (name.is_string()) actual = name.as_string()->view();
  }
  if (index > count_) actual = "no value";
  argument_error(index, {expected, " expected, got ", actual});
}

void Call::raise_error(Message message) const {
  TextBuffer text(state());
  text.append(position_of(thread(), 1).view());
  append_message(text, message);
  perigee::raise(state(), text.to_string());
}

bool Call::reserve(std::uint64_t slots) const {
  // A few slots are granted to any frame, as they are to C code that does not ask.
  const std::uint64_t frame_size = slots + (thread().top - thread().base);
  if (slots > stack_size_for_c && std::cmp_greater(frame_size, rule::largest_native_frame(state().dialect)))
    return false;
  try {
    return try_reserve(thread(), slots);
  } catch (const std::bad_alloc&) {
    return false;
  }
}

Outcome Call::yield(int count, Continuation continuation) const {
  require_yieldable(thread());
  thread().on_resume = continuation;
  return Outcome::yield(count);
}

// Calls past the limit come from the message handler of that error, which gets a tenth more.
void Call::check_pending_calls() const {
  const std::uint32_t excess = thread().records.size - State::most_pending_calls;
  if (excess == 0 || excess >= State::most_pending_calls / 10) raise_runtime_error(thread(), {"C stack overflow"});
}

std::int64_t Call::convert_to_integer(int index) const {
  const Value number = to_number(state().dialect, (*this)[index]);
  if (number.is_nil()) type_error(index, "number");
  const std::optional<std::int64_t> integer = to_integer(state().dialect, number);
  if (!integer) argument_error(index, "number has no integer representation");
  return *integer;
}

double Call::convert_to_float(int index) const {
  const Value number = to_number(state().dialect, (*this)[index]);
  if (number.is_nil()) type_error(index, "number");
  return number.as_number();
}

String* Call::convert_to_string(int index) const {
  String* string = to_string(state(), (*this)[index]);
  if (string == nullptr) type_error(index, "string");
  slot(index) = string;
  return string;
}

Outcome finish_protected_call(Call call, Status status, const Continuation& /*self*/) {
  call.slot(1) = Value::boolean(!is_error(status));
  return Outcome::results(call.count());
}

}  // namespace perigee
