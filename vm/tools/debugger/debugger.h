// The debugger's engine. It patches the instructions where the program may have to stop, and all else runs compiled.
// A front talks to the user while the program has stopped. All of this is for the program's own thread.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "vm/runtime/state.h"
#include "vm/tools/debugger/breakpoints.h"
#include "vm/tools/debugger/skipping.h"
#include "vm/tools/debugger/stepping.h"
#include "vm/tools/debugger/watchpoints.h"

namespace perigee::tools {

struct Stop {
  enum class Reason : std::uint8_t { entry, step, pause, breakpoint, function_breakpoint, watchpoint, error };

  Thread& thread;
  Reason reason;
  std::vector<Frame> calls = {};  // the newest first; at least one is a Lua function's
  std::vector<int> ids = {};      // of the breakpoints and watchpoints that stop it
  std::vector<Change> changes = {};
  std::string problem = {};  // an error in a condition

  Value error = {};
  std::string error_text = {};
  bool is_caught = false;

  std::optional<std::vector<Held>> results = {};  // of the call that `finish` has waited for
};

enum class ErrorStops : std::uint8_t { none, uncaught, all };

class Front {
 public:
  virtual ~Front() = default;

  // Gives the way to go on. It may call Lua code, which does not stop.
  virtual Resumption stopped(const Stop& stop) = 0;
  virtual void log(const std::string& message) = 0;
  virtual void breakpoint_resolved(const Breakpoint& /*breakpoint*/) {}
  // It has been removed, as a local that it names has ended.
  virtual void watchpoint_expired(const Watchpoint& watchpoint) = 0;
};

class Debugger final : Monitor {
 public:
  // An error counts as uncaught if `last_handler` is going to be its message handler.
  Debugger(State& state, Front& front, Builtin last_handler, OpenDeclarationReader open_reader);
  Debugger(const Debugger&) = delete;
  Debugger& operator=(const Debugger&) = delete;
  ~Debugger() override;

  // Before any code is loaded. Without this, the program never stops.
  void attach(bool stops_at_entry);

  // These may also be used from State::on_interrupt. Breakpoints and watchpoints have ids of one series.
  const Breakpoint& add(Breakpoint breakpoint);
  void add(Watchpoint watchpoint);
  bool remove(int id);
  // False if what is running is the debugger's own code, such as a condition without end, which only an error can end.
  bool pause();

  [[nodiscard]] bool is_stopped() const { return is_stopped_; }
  [[nodiscard]] bool is_about_to_enter() const { return waits_for_entry_ && stepping_.motion() == Motion::pause; }
  [[nodiscard]] Sources& sources() { return sources_; }
  [[nodiscard]] const std::map<int, Breakpoint>& breakpoints() const { return breakpoints_.all(); }
  [[nodiscard]] const std::map<int, Watchpoint>& watchpoints() const { return watchpoints_.all(); }

  ErrorStops error_stops = ErrorStops::uncaught;
  SkippedFiles skipped_files;

 private:
  // The site at which a breakpoint was last hit.
  struct Hit {
    const Thread* thread = nullptr;
    std::uint32_t base = 0;
    int pc = 0;
  };

  void source_given(std::string_view text) override { sources_.note_text(text); }
  void chunk_loaded(const Proto& main) override;
  void function_lowered(Function& function) override;
  [[nodiscard]] bool counts_edges_of(const Proto& proto) const override;
  void breakpoint_reached(Thread& thread) override;
  void error_raised(Thread& thread) override;
  void program_waits(Thread& thread);

  [[nodiscard]] bool is_stepped(const Function& function);
  void patch(Function& function);
  void patch_all();

  // Each adds its reasons to the stop, and gives whether there are any.
  bool meet_breakpoints(Stop& stop, const Frame& frame, bool has_looped);
  bool meet_watchpoints(Stop& stop, const Frame& frame);
  // Whether the condition holds. `owner` gives the trigger, or null once that has been removed.
  bool fire(Stop& stop, const Frame& frame, int id, const std::function<Trigger*()>& owner);
  void halt(Stop& stop);

  State& state_;
  Front& front_;
  Builtin last_handler_;
  Sources sources_;
  Breakpoints breakpoints_;
  Watchpoints watchpoints_;
  Stepping stepping_;
  int stepped_source_ = 0;  // the one that the step has started in, which it does not skip
  std::map<int, Hit> last_hits_;
  const Instruction* loop_target_ = nullptr;  // if the last patched instruction was a jump back
  bool waits_for_entry_ = false;
  bool is_at_rest_ = false;  // the program has stopped, or a condition or a watchpoint is being evaluated
  bool is_stopped_ = false;
  bool has_stopped_in_coroutine_ = false;  // for the last error, which its wrapper is going to raise again
};

// Runs part of a front's work during a stop. Gives the message if that has run out of memory or of stack.
std::optional<std::string> attempt_at_stop(Thread& thread, const std::function<void()>& work);

}  // namespace perigee::tools
