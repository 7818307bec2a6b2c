#include "vm/runtime/call.h"

#include <algorithm>

#include "compiler/bytecode/zero_bytes.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/coroutines.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/stack.h"

namespace perigee {

int Call::option(int index, std::string_view fallback, std::initializer_list<std::string_view> options) const {
  std::string_view name = fallback.empty() ? text(index) : text_or(index, fallback);
  name = before_zero(name);
  const auto* found = std::ranges::find(options, name);
  if (found == options.end()) argument_error(index, "invalid option '" + std::string(name) + "'");
  return static_cast<int>(found - options.begin());
}

void Call::argument_error(int index, std::string_view problem) const {
  const std::string detail = " (" + std::string(problem) + ")";
  const std::optional<Frame> frame = Frame::newest(thread());
  if (!frame) error("bad argument #" + std::to_string(index) + detail);

  const std::optional<VariableName> called_as = call_name(*frame);
  if (called_as && called_as->kind == "method" && --index == 0) {
    error("calling '" + std::string(called_as->name) + "' on bad self" + detail);
  }
  const std::string name =
      called_as ? std::string(called_as->name) : global_name(state(), frame->function()).value_or("?");
  error("bad argument #" + std::to_string(index) + " to '" + name + "'" + detail);
}

void Call::type_error(int index, std::string_view expected) const {
  const Value value = (*this)[index];
  const Value name = metamethod_of(state(), value, Metamethod::name);
  std::string_view actual = value.is_light_userdata() ? "light userdata" : type_name(value.type());
  if (name.is_string()) actual = name.as_string()->view();
  if (index > count_) actual = "no value";
  argument_error(index, std::string(expected) + " expected, got " + std::string(actual));
}

void Call::error(std::string_view message) const {
  perigee::raise(state(), new_string(position_of(thread(), 1).append(message)));
}

bool Call::make_room(std::uint64_t slots) const {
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
  if (excess == 0 || excess >= State::most_pending_calls / 10) raise_runtime_error(thread(), "C stack overflow");
}

std::int64_t Call::convert_to_integer(int index) const {
  const Value number = to_number((*this)[index]);
  if (number.is_nil()) type_error(index, "number");
  const std::optional<std::int64_t> integer = to_integer(number);
  if (!integer) argument_error(index, "number has no integer representation");
  return *integer;
}

double Call::convert_to_float(int index) const {
  const Value number = to_number((*this)[index]);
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
