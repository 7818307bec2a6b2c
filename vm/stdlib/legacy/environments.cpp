// getfenv and setfenv, and the forms that the debug library has of them.
#include "vm/runtime/environments.h"

#include <optional>

#include "vm/runtime/frames.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/library.h"

namespace perigee::legacy {
namespace {

Value function_at_level(Call call, std::int64_t level) {
  call.check(level >= 0, 1, "level must be non-negative");
  const std::optional<Frame> frame = Frame::at_level(call.thread(), level);
  call.check(frame.has_value(), 1, "invalid level");
  if (frame->is_lost()) call.error({"no function environment for tail call at level ", level});
  return frame->function();
}

[[noreturn]] void refuse_to_change(Call call) { call.error("'setfenv' cannot change environment of given object"); }

// To these two, a native function has the globals of the running thread.

Outcome base_getfenv(Call call) {
  const Value function = call[1].is_function() ? call[1] : function_at_level(call, int_argument_or(call, 1, 1));
  return call.result(function.is_closure() ? Value(environment_of(call.state(), function)) : call.state().globals());
}

Outcome base_setfenv(Call call) {
  Table* environment = call.table(2);
  if (!call[1].is_function() && call.number(1) == 0) {
    set_environment(call.state(), &call.thread(), environment);
    return call.result();
  }
  const Value function = call[1].is_function() ? call[1] : function_at_level(call, int_argument(call, 1));
  if (!function.is_closure()) refuse_to_change(call);
  set_environment(call.state(), function, environment);
  return call.result(function);
}

Outcome debug_getfenv(Call call) {
  Table* environment = environment_of(call.state(), call.any(1));
  return call.result(environment != nullptr ? Value(environment) : Value());
}

Outcome debug_setfenv(Call call) {
  Table* environment = call.table(2);
  if (!set_environment(call.state(), call.slot(1), environment)) refuse_to_change(call);
  return call.result(call.slot(1));
}

}  // namespace

void add_environment_functions(State& state, Table* globals) {
  add_function(state, globals, {"getfenv", base_getfenv});
  add_function(state, globals, {"setfenv", base_setfenv});
}

void add_debug_environment_functions(State& state, Table* library) {
  add_function(state, library, {"getfenv", debug_getfenv});
  add_function(state, library, {"setfenv", debug_setfenv});
}

}  // namespace perigee::legacy
