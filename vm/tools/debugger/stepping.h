// Decides where a step ends. It sees every instruction of the functions that it watches.
#pragma once

#include <span>
#include <vector>

#include "vm/runtime/frames.h"

namespace perigee::tools {

enum class Motion : std::uint8_t {
  run,    // to a breakpoint
  pause,  // to the next instruction
  step,   // to the next line
  next,   // to the next line of a call that is active now
  finish  // to the next instruction of such a call, other than the first
};

class Stepping {
 public:
  Stepping() = default;
  // `calls` has the newest first.
  Stepping(Motion motion, std::span<const Frame> calls);

  [[nodiscard]] Motion motion() const { return motion_; }
  [[nodiscard]] bool watches(const Function& function) const;
  // The frame is about to run an instruction.
  bool ends_at(const Frame& frame);

 private:
  struct Position {
    const Thread* thread;
    std::uint32_t base;
    const Function* function;
    const Instruction* pc;
    int line;
  };

  static Position position_of(const Frame& frame);

  Motion motion_ = Motion::run;
  std::vector<Position> calls_;  // the oldest first
};

}  // namespace perigee::tools
