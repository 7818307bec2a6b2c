#include "vm/tools/debugger/control_flow.h"

#include <algorithm>

namespace perigee::tools {

ControlFlow::ControlFlow(const Proto& proto) {
  for_each_step(proto, [this](int pc, const Step& step) {
    switch (step.operation) {
      case Operation::move_and_skip:
      case Operation::jump:
      case Operation::jump_if_equal:
      case Operation::jump_if_less:
      case Operation::jump_if_less_equal:
      case Operation::jump_if_truthy:
      case Operation::for_prepare:
      case Operation::for_loop:
      case Operation::iterator_prepare:
      case Operation::iterator_loop: jumps_.push_back({pc, step.target}); break;
      default: break;
    }
  });
}

bool ControlFlow::is_in_loop(int pc) const {
  return std::ranges::any_of(jumps_, [pc](Jump jump) { return jump.to <= pc && pc <= jump.from; });
}

// A loop that starts where the variable does is either its own `for`, which outlasts it, or merely the next statement.
bool ControlFlow::is_in_loop(const LocalVariable& local) const {
  const auto is_own = [&](Jump jump) { return jump.to == local.start_pc && jump.from >= local.end_pc; };
  return is_in_loop(local.start_pc - 1) || std::ranges::any_of(jumps_, is_own);
}

// A loop that is merely the next statement counts too, but adds nothing to the variable's own scope.
PcRange ControlFlow::loops_around(const LocalVariable& local) const {
  PcRange range{local.start_pc, -1};
  for (const Jump jump : jumps_) {
    if (jump.to <= local.start_pc && local.start_pc <= jump.from)
      range = {std::min(range.first, jump.to), std::max(range.last, jump.from)};
  }
  return range;
}

bool ControlFlow::starts_loop(int pc) const {
  return std::ranges::any_of(jumps_, [pc](Jump jump) { return jump.to == pc && pc <= jump.from; });
}

// Lua's blocks nest, so a jump back into the range comes from a loop that was entered through it.
bool ControlFlow::dominates(int earlier, int later) const {
  const auto bypasses = [=](Jump jump) { return jump.from < earlier && earlier < jump.to && jump.to <= later; };
  return earlier < later && std::ranges::none_of(jumps_, bypasses);
}

}  // namespace perigee::tools
