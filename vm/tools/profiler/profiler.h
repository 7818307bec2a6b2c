// --profile and --profile-allocations: gathers a sampler's samples while a state runs, and writes them at its end.
#pragma once

#include <memory>
#include <string>

#include "vm/runtime/state.h"
#include "vm/tools/profiler/profile.h"
#include "vm/tools/profiler/sampler.h"
#include "vm/tools/tool.h"

namespace perigee::tools {

// A process has at most one.
class Profiler final : public Tool {
 public:
  // `path` is that of the file to write, or empty for standard error.
  Profiler(State& state, Measure measure, std::string path, std::string_view title);
  ~Profiler() override { state_.profiler.number_place = nullptr; }

  // Opens the file at once, so that no run is wasted, but leaves its contents. Follows any other use of `on_interrupt`.
  Complaint start() override;
  // Stops sampling and writes the profile.
  Complaint finish(int exit_status) override;

 private:
  State& state_;
  std::string path_;
  std::string title_;
  int file_ = -1;
  int process_;
  bool is_finished_ = false;
  std::unique_ptr<Sampler> sampler_;
  Profile profile_;
};

}  // namespace perigee::tools
