#include "cmd/shell/running/runner.h"

#include <algorithm>

#include "cmd/shell/running/report.h"
#include "cmd/shell/running/signals.h"

namespace perigee::shell {

bool Runner::check(LoadStatus status) const {
  if (status != LoadStatus::ok) report_error(thread_, program_);
  return status == LoadStatus::ok;
}

bool Runner::call(int argument_count, int results, Builtin describe) const {
  const std::uint32_t handler = thread_.index_of(thread_.top) - argument_count - 1;
  thread_.push(new_native_function(thread_.state, describe));
  std::rotate(thread_.stack + handler, thread_.top - 1, thread_.top);

  const Status status = [&] {
    const CatchControlC catching;
    return try_call(thread_, argument_count, {.results = results, .is_protected = true, .handler = handler});
  }();

  thread_.top = std::copy(thread_.stack + handler + 1, thread_.top, thread_.stack + handler);
  if (status != Status::ok) report_error(thread_, program_);
  return status == Status::ok;
}

}  // namespace perigee::shell
