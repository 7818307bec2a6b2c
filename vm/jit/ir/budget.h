// The work that one compilation may do. The program waits for it, so no function may make that long.
#pragma once

#include <cstddef>
#include <string_view>
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {

// Thrown where a compilation cannot go on. The function then stays in the interpreter.
struct GiveUp {
  std::string_view reason;
};

class Budget {
 public:
  // A unit is about what it takes to copy or look at one slot, fact or object.
  static constexpr std::size_t node_cost = 40;

  void spend(std::size_t units) {
    spent_ += units;
    if (spent_ > tuning::compilation_budget) throw GiveUp{"it would take too long"};
  }

  [[nodiscard]] std::size_t spent() const { return spent_; }

 private:
  std::size_t spent_ = 0;
};

}  // namespace perigee::jit
