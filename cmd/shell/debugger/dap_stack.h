// The calls, the sources and the error that a client of the Debug Adapter Protocol sees during one stop.
#pragma once

#include <span>

#include "cmd/shell/debugger/dap_client.h"
#include "vm/tools/debugger/debugger.h"

namespace perigee::shell {

// Each function that gives Json takes the arguments of the request of its name and gives the body of the response, or
// throws a Refusal.
class DapStack {
 public:
  DapStack(const tools::Stop& stop, tools::Debugger& debugger, const DapClient& client);

  [[nodiscard]] const tools::Stop& stop() const { return stop_; }
  // The newest frame's is 1, which is also the one for a request that names none.
  [[nodiscard]] int frame_id(const Json& arguments) const;
  [[nodiscard]] tools::Scope scope_of(const Frame& frame) const { return {debugger_.sources(), frame}; }
  [[nodiscard]] tools::Scope scope(int frame_id) const { return scope_of(calls_[frame_id - 1]); }

  [[nodiscard]] Json stopped_event() const;
  [[nodiscard]] Json stack_trace(const Json& arguments) const;
  [[nodiscard]] Json source(const Json& arguments) const;
  [[nodiscard]] Json exception_info() const;
  [[nodiscard]] Json completions(const Json& arguments) const;

 private:
  [[nodiscard]] Json describe_source(const tools::Source& source) const;

  const tools::Stop& stop_;
  tools::Debugger& debugger_;
  const DapClient& client_;
  // Without a builtin such as `error` on top: some editors go to the first frame even if it has no source.
  std::span<const Frame> calls_;
};

}  // namespace perigee::shell
