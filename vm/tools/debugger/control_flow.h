// What the jumps of a function say about the order in which its steps run.
#pragma once

#include <vector>

#include "compiler/bytecode/step.h"

namespace perigee::tools {

// The pcs from `first` to `last`.
struct PcRange {
  [[nodiscard]] bool contains(int pc) const { return first <= pc && pc <= last; }

  int first = 0;
  int last = -1;
};

class ControlFlow {
 public:
  explicit ControlFlow(const Proto& proto);

  [[nodiscard]] bool is_in_loop(int pc) const;
  // Whether each iteration of some loop has a new one.
  [[nodiscard]] bool is_in_loop(const LocalVariable& local) const;
  // What the loops cover whose iterations each declare it anew. That is nothing if there are none.
  [[nodiscard]] PcRange loops_around(const LocalVariable& local) const;
  // Whether a backward jump leads there.
  [[nodiscard]] bool starts_loop(int pc) const;
  // Whether every way to `later` goes through `earlier`.
  [[nodiscard]] bool dominates(int earlier, int later) const;

 private:
  struct Jump {
    int from;
    int to;
  };

  std::vector<Jump> jumps_;
};

}  // namespace perigee::tools
