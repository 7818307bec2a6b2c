#include "vm/modules/system_calls.h"

#include <cstring>

namespace perigee::modules {

String* message_of(Call call, const platform::SystemError& failure) {
  // The C library's text for this code speaks of a connection.
  const char* reason = failure.code == ETIMEDOUT ? "Timed out" : std::strerror(failure.code);
  return call.join({std::string_view(failure.subject), failure.subject.empty() ? "" : ": ", reason});
}

Outcome run_with_system(Call call, Builtin body) {
  const Unwinding unwinding(call.state());
  Outcome outcome = Outcome::results(0);
  const std::optional<platform::SystemError> failure = failure_of(call.thread(), [&] { outcome = body(call); });
  if (!failure) return outcome;
  if (failure->code == EPIPE) poll_interrupt(call.thread());  // for SIGPIPE
  return call.result(Value(), message_of(call, *failure), Value::integer(failure->code));
}

}  // namespace perigee::modules
