// Builtins that own descriptors, children or C++ objects.
//
// Errors usually leave a builtin by a long jump. Inside `with_system` they throw, so destructors run, and a failure of
// the system becomes the three results that the io library would give.
#pragma once

#include <optional>
#include <utility>

#include "vm/platform/system/failure.h"
#include "vm/runtime/call.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/descriptors.h"

namespace perigee::modules {

// For want of a descriptor, `step` runs a second time after a collection.
template <typename Step>
std::optional<platform::SystemError> failure_of(Thread& thread, Step step) {
  std::optional<platform::SystemError> failure;
  open_descriptor(thread, [&] {
    failure.reset();
    try {
      step();
    } catch (platform::SystemError& error) {
      failure = std::move(error);
    }
    if (failure) errno = failure->code;
    return !failure;
  });
  return failure;
}

String* message_of(Call call, const platform::SystemError& failure);

Outcome run_with_system(Call call, Builtin body);

template <Builtin body>
Outcome with_system(Call call) {
  return run_with_system(call, body);
}

inline Outcome success(Call call) { return call.result(Value::boolean(true)); }

inline platform::InterruptPoll poll_for(Thread& thread) {
  return [&thread] { poll_interrupt(thread); };
}

// A signal that comes just before a wait does not end it. So no single wait is longer than this, in seconds.
inline constexpr double longest_wait = 0.1;

}  // namespace perigee::modules
