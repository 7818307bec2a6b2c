// Why a function's optimized code has been invalidated. A speculation asks only about its own site or its own kind, so
// the failure of one does not switch off another.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "vm/jit/settings/tuning.h"
#include "vm/object/instruction.h"

namespace perigee::jit {

class Failures {
 public:
  // How often code was invalidated because guards kept exiting to that instruction. The instruction may belong to an
  // inlined function, and its failures in the code of other callers do not count.
  [[nodiscard]] int at(const Instruction* site) const {
    return static_cast<int>(std::ranges::count(std::span(sites_).first(count_), site));
  }
  void record(const Instruction* site) {
    if (count_ < sites_.size()) sites_[count_++] = site;
  }

  int outgrown_cells = 0;  // how often a table's outgrowing its cell has invalidated the code

 private:
  // The function is not compiled again after that many. These are only compared.
  std::array<const Instruction*, tuning::most_invalidations> sites_{};
  std::size_t count_ = 0;
};

}  // namespace perigee::jit
