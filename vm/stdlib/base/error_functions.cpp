// error, assert, pcall, xpcall and warn.
#include <algorithm>
#include <array>
#include <utility>

#include "compiler/dialect/execution.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/base/parts.h"
#include "vm/stdlib/rules/base.h"

namespace perigee {
namespace {

Outcome base_error(Call call) { return raise_at_level(call, call[1], static_cast<int>(call.integer_or(2, 1))); }

Outcome base_assert(Call call) {
  if (call[1].is_truthy()) return Outcome::results(call.count());
  const Dialect& dialect = call.state().dialect;
  if (rule::assert_needs_argument(dialect)) call.any(1);
  constexpr const char* usual_message = "assertion failed!";
  if (rule::assert_needs_text(dialect)) {
    return raise_at_level(call, call.new_string(c_text_or(call, 2, usual_message)), 1);
  }
  return raise_at_level(call, call.count() >= 2 ? call.slot(2) : Value(call.new_string(usual_message)), 1);
}

Outcome base_pcall(Call call) {
  call.any(1);
  call.push(Value());
  for (int index = call.count(); index >= 1; --index) call.slot(index + 1) = call.slot(index);
  call.slot(1) = Value::boolean(true);
  return call.call_and_continue(call.count() - 1, {.is_protected = true, .continuation = {finish_protected_call}});
}

Outcome base_xpcall(Call call) {
  const Dialect& dialect = call.state().dialect;
  if (rule::xpcall_checks_handler(dialect)) call.of_type(2, Type::function);
  call.any(2);
  std::swap(call.slot(1), call.slot(2));
  const int argument_count = rule::xpcall_passes_arguments(dialect) ? call.count() - 2 : 0;
  call.thread().top = &call.slot(2) + 1 + argument_count;
  return call.call_and_continue(argument_count, {.is_protected = true,
                                                 .handler = call.thread().index_of(&call.slot(1)),
                                                 .continuation = {finish_protected_call}});
}

Outcome base_warn(Call call) {
  // A bad argument must not leave a warning unfinished.
  for (int index = 1; index <= std::max(call.count(), 1); ++index) c_text(call, index);
  for (int index = 1; index <= call.count(); ++index) call.state().warn(c_text(call, index), index < call.count());
  return call.result();
}

constexpr auto error_functions = std::to_array<LibraryFunction>({
    {"assert", base_assert, Intrinsic::assert_true},
    {"error", base_error},
    {"pcall", base_pcall, Intrinsic::protected_call},
    {"xpcall", base_xpcall, Intrinsic::protected_call_with_handler},
});

}  // namespace

void add_error_functions(State& state, Table* globals) {
  add_functions(state, globals, error_functions);
  if (rule::has_warnings(state.dialect)) set_named(state, globals, "warn", new_native_function(state, base_warn));
}

}  // namespace perigee
