// The Debug Adapter Protocol's requests that choose where the program stops.
//
// The thread that receives a request can answer it alone, from the files on disk, so a program that is blocked need
// not. It leaves the change itself to the program's thread.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "cmd/shell/debugger/dap_client.h"
#include "cmd/shell/debugger/dap_connection.h"
#include "vm/tools/debugger/debugger.h"

namespace perigee::shell {

class DapBreakpoints {
 public:
  struct Plan {
    Json answer;
    // For the program's thread. It gives the answer as the loaded code has it.
    std::function<Json()> apply;
    bool needs_loaded_code = false;  // so that answer is the better one
  };

  // `program` is the script's path, or empty if nothing is to stop it.
  DapBreakpoints(const State& state, tools::Debugger& debugger, DapClient& client, std::string program)
      : state_(state), debugger_(debugger), client_(client), program_(std::move(program)) {}

  // For the receiving thread. Nothing for a request of another kind. It may throw a Refusal.
  std::optional<Plan> plan(const DapRequest& request);
  // The requests that a restart repeats, and their plans, which give the breakpoints their old ids.
  [[nodiscard]] Json saved() const;
  std::vector<Plan> restore(const Json& saved);

  // For the program's thread. The first gives a `dataId`.
  std::string offer_watch(std::string text, tools::Expression expression);
  [[nodiscard]] Json describe(const tools::Breakpoint& breakpoint, const std::string& problem = {}) const;

 private:
  struct Wanted {
    tools::Breakpoint breakpoint;
    std::string problem;  // why it is not verified
    bool is_valid;
  };

  Plan plan_lines(const Json& arguments);
  Plan plan_functions(const Json& arguments);
  Plan plan_data(const Json& arguments);
  Plan plan_errors(const Json& arguments);
  // A breakpoint with the trigger that `each` asks for.
  Wanted start_breakpoint(const Json& each);
  Plan replace(const std::string& group, std::vector<Wanted> wanted);
  void clear_group(const std::string& group);

  const State& state_;
  tools::Debugger& debugger_;
  DapClient& client_;
  std::string program_;

  // The receiving thread's.
  int last_id_ = 0;
  std::map<std::string, Json> last_requests_;

  // The program thread's.
  std::map<std::string, std::vector<int>> ids_by_group_;
  std::vector<tools::Watchpoint> offered_;
  std::atomic<int> offered_count_ = 0;
};

}  // namespace perigee::shell
