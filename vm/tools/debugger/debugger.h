// The debugger's engine. It patches the instructions where the program may have to stop, and all else runs compiled.
// A front derives from it, and talks to the user while the program has stopped.
#pragma once

#include <string>
#include <vector>

#include "vm/runtime/state.h"
#include "vm/tools/debugger/breakpoints.h"
#include "vm/tools/debugger/stepping.h"
#include "vm/tools/tool.h"

namespace perigee::tools {

struct Stop {
  enum class Reason : std::uint8_t { entry, step, pause, breakpoint, error };

  Thread& thread;
  Reason reason;
  std::vector<Frame> calls;  // the newest first; there is at least one
  int breakpoint = 0;
  std::string message = {};  // of the error, or of one in the breakpoint's condition
};

enum class ErrorStops : std::uint8_t { none, uncaught, all };

class Debugger : public Tool, Monitor {
 public:
  // An error counts as uncaught if `last_handler` is going to be its message handler.
  Debugger(State& state, Builtin last_handler);
  ~Debugger() override { state_.monitor = nullptr; }

 protected:
  // Gives the way to go on. It may call Lua code, which does not stop.
  virtual Motion stopped(const Stop& stop) = 0;
  virtual void log(const std::string& message) = 0;
  virtual void breakpoint_resolved(const Breakpoint& /*breakpoint*/) {}

  // These may also be used from State::on_interrupt.
  const Breakpoint& add_breakpoint(Breakpoint breakpoint);
  bool remove_breakpoint(int id);
  void pause();

  void stop_at_entry() { waits_for_entry_ = true; }
  [[nodiscard]] bool is_stopped() const { return is_stopped_; }
  [[nodiscard]] const Breakpoints& breakpoints() const { return breakpoints_; }

  State& state_;
  ErrorStops error_stops_ = ErrorStops::uncaught;

 private:
  struct Kept;

  void chunk_loaded(const Proto& main) override;
  void function_lowered(Function& function) override;
  void breakpoint_reached(Thread& thread) override;
  void error_raised(Thread& thread) override;

  void patch(Function& function);
  void patch_all();
  // Whether it stops the program. `problem` gets an error in its condition.
  bool applies(const Breakpoint& breakpoint, Thread& thread, std::string& problem);
  void stop(Thread& thread, Stop::Reason reason, int breakpoint = 0, std::string message = {});
  [[nodiscard]] bool is_caught(const Thread& thread) const;

  Builtin last_handler_;
  Kept& kept_;
  Breakpoints breakpoints_;
  Stepping stepping_;
  bool waits_for_entry_ = false;
  bool is_stopped_ = false;
  bool has_stopped_in_coroutine_ = false;  // for the last error, which its wrapper is going to raise again
};

}  // namespace perigee::tools
