// Decides where a step ends. It sees every instruction of the functions that it watches.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "vm/runtime/frames.h"
#include "vm/tools/debugger/held.h"

namespace perigee::tools {

enum class Motion : std::uint8_t {
  run,    // to a breakpoint
  pause,  // to the next instruction
  step,   // to the next line
  next,   // to the next line of a call that is active now
  until,  // the same, but in the newest call only to a later line, or to a chosen one
  finish  // to the next instruction of such a call, other than the first
};

struct Resumption {
  Motion motion = Motion::run;
  int line = 0;  // where `until` ends, or 0
};

class Stepping {
 public:
  Stepping() = default;
  // `calls` has the newest first.
  Stepping(Resumption resumption, std::span<const Frame> calls);

  [[nodiscard]] Motion motion() const { return motion_; }
  [[nodiscard]] bool watches(const Function& function) const;

  // For these two, the frame is about to run an instruction.
  bool ends_at(const Frame& frame);
  // Takes the results if the call that `finish` waits for returns here. If it makes a tail call, this gives the callee,
  // which is watched from now on. `list_size` is where an open list of values ends, in slots from the frame's base.
  Function* follow_return(const Frame& frame, std::ptrdiff_t list_size);

  // Nothing until that call has returned.
  [[nodiscard]] const std::optional<std::vector<Held>>& results() const { return results_; }

 private:
  struct Position {
    const Thread* thread;
    std::uint32_t base;
    const Function* function;
    const Instruction* pc;
    int line;
  };
  // A tail call keeps the slot.
  struct Awaited {
    const Thread* thread = nullptr;
    std::uint32_t result_slot = 0;
    const Function* function = nullptr;
  };

  static Position position_of(const Frame& frame);

  Motion motion_ = Motion::run;
  int last_line_ = 0;
  std::size_t start_depth_ = 0;
  std::vector<Position> calls_;  // the oldest first
  Awaited awaited_;
  std::optional<std::vector<Held>> results_;
};

}  // namespace perigee::tools
