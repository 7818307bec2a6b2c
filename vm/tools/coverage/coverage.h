// --coverage. Lowering puts counters into the code of the chosen files, and the JIT compiles them with the rest.
#pragma once

#include <sys/types.h>

#include <deque>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "vm/runtime/state.h"
#include "vm/tools/coverage/counters.h"
#include "vm/tools/tool.h"

namespace perigee::tools {

struct CoverageOptions {
  std::string file;  // for LCOV, or empty for a table on standard error
  // Shell patterns for a file or a folder. Without any to include, all is included but installed libraries.
  std::vector<std::string> included;
  std::vector<std::string> excluded;
};

class Coverage final : public Tool, Monitor {
 public:
  Coverage(State& state, CoverageOptions options);
  ~Coverage() override { state_.monitor = nullptr; }

  // Tries the file at once, so that no run is wasted.
  Complaint start() override;
  Complaint finish(int exit_status) override;

 private:
  void chunk_loaded(const Proto& main) override;
  [[nodiscard]] bool counts_edges_of(const Proto& proto) const override { return by_proto_.contains(&proto); }
  std::uint64_t* counter_of(const Proto& proto, Edge edge) override { return by_proto_.at(&proto)->find(edge); }

  [[nodiscard]] bool is_chosen(const std::string& path) const;
  [[nodiscard]] CoverageReport report() const;

  State& state_;
  CoverageOptions options_;
  std::string folder_;  // where the run started
  pid_t process_;
  bool is_finished_ = false;
  // By path and by a hash of the code, so that loading a file again takes no more memory.
  std::map<std::pair<std::string, std::size_t>, std::deque<FunctionCounters>> chunks_;
  std::unordered_map<const Proto*, FunctionCounters*> by_proto_;
};

}  // namespace perigee::tools
