// --profile. A timer's signal counts ticks and interrupts the state, which then charges them to its active calls.
//
// The timer runs on processor time, so it does not wake a blocked call. Ticks that pass while the state cannot stop,
// as in a builtin, all go to the next sample, which is taken before that builtin's frame ends.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "vm/platform/timers.h"
#include "vm/runtime/state.h"
#include "vm/tools/profiler/profile.h"
#include "vm/tools/tool.h"

namespace perigee::tools {

// A process has at most one.
class Profiler final : public Tool {
 public:
  // `path` is that of the file to write, or empty for standard error.
  Profiler(State& state, std::string path, std::string_view title);
  ~Profiler() override;

  // Opens the file at once, so that no run is wasted, but leaves its contents. Follows any other use of `on_interrupt`.
  Complaint start() override;
  // Stops sampling and writes the profile.
  Complaint finish(int exit_status) override;

 private:
  bool start_timer();
  void stop_timer();

  State& state_;
  std::string path_;
  std::string title_;
  int file_ = -1;
  pid_t process_;
  std::optional<platform::Timer> timer_;
  Profile profile_;
};

}  // namespace perigee::tools
