// --coverage. Lowering puts counters into the code of the chosen files, and the JIT compiles them with the rest.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "vm/runtime/state.h"
#include "vm/tools/coverage/counters.h"
#include "vm/tools/coverage/lcov_merge.h"
#include "vm/tools/coverage/selection.h"
#include "vm/tools/tool.h"

namespace perigee::tools {

struct CoverageOptions {
  std::string file;  // for LCOV, or empty for a table on standard error
  // See FileSelection.
  std::vector<std::string> included;
  std::vector<std::string> excluded;
  double least_percent = 0;  // of the lines; with fewer run, finishing fails
};

class Coverage final : public Tool, Monitor {
 public:
  Coverage(State& state, CoverageOptions options);
  ~Coverage() override { state_.monitor = nullptr; }

  // Tries the file at once, so that no run is wasted.
  Complaint start() override;
  Complaint finish(int exit_status) override;

 private:
  // By a hash of the code, so that loading a file again takes no more memory.
  using Chunks = std::map<std::size_t, std::deque<FunctionCounters>>;

  struct LoadedFile {
    CoveredSource source;                    // as it was last loaded
    std::map<std::string, Chunks> versions;  // code from an older one may still run, and needs its counters
  };

  void chunk_loaded(const Proto& main) override;
  [[nodiscard]] bool counts_edges_of(const Proto& proto) const override { return by_proto_.contains(&proto); }
  std::uint64_t* counter_of(const Proto& proto, Edge edge) override { return by_proto_.at(&proto)->find(edge); }

  [[nodiscard]] CoverageRun collect() const;
  [[nodiscard]] LineTotals totals_in(const LcovText& lcov, const CoverageRun& run) const;
  [[nodiscard]] Complaint check_minimum(LineTotals lines) const;

  State& state_;
  CoverageOptions options_;
  std::string folder_;  // where the run started
  FileSelection selection_;
  int process_;
  bool is_finished_ = false;
  std::map<std::string, LoadedFile> files_;  // by path
  std::unordered_map<const Proto*, FunctionCounters*> by_proto_;
};

}  // namespace perigee::tools
