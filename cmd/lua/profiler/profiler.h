// --profile. A timer's signal counts ticks and interrupts the state, which then charges them to its active calls.
//
// The timer runs on processor time, so it does not wake a blocked call. Ticks that pass while the state cannot stop,
// as in a builtin, all go to the next sample, which is taken before that builtin's frame ends.
#pragma once

#include <sys/types.h>

#include <ctime>
#include <optional>
#include <string>

#include "cmd/lua/options.h"
#include "cmd/lua/profiler/profile.h"
#include "vm/runtime/state.h"

namespace perigee::lua {

// A process has at most one. Its functions return false after they have reported a failure.
class Profiler {
 public:
  Profiler(State& state, const Options& options);
  Profiler(const Profiler&) = delete;
  Profiler& operator=(const Profiler&) = delete;
  ~Profiler();

  // Opens the file at once, so that no run is wasted, but leaves its contents. Follows any other use of `on_interrupt`.
  [[nodiscard]] bool start();
  // Stops sampling and writes the profile, the first time.
  [[nodiscard]] bool finish();

 private:
  bool start_timer();
  void stop_timer();
  [[nodiscard]] bool fail(const std::string& action) const;

  State& state_;
  const Options& options_;
  std::string path_;
  int file_ = -1;
  pid_t process_;
  std::optional<timer_t> timer_;
  Profile profile_;
};

}  // namespace perigee::lua
