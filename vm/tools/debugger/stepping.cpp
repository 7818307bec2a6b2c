#include "vm/tools/debugger/stepping.h"

#include <algorithm>
#include <ranges>

namespace perigee::tools {

Stepping::Stepping(Motion motion, std::span<const Frame> calls) : motion_(motion) {
  if (motion == Motion::finish && !calls.empty()) calls = calls.subspan(1);
  for (const Frame& frame : calls | std::views::reverse) {
    if (frame.proto() != nullptr && frame.pc() != nullptr) calls_.push_back(position_of(frame));
  }
}

Stepping::Position Stepping::position_of(const Frame& frame) {
  const Function* function = frame.function().as_closure()->function;
  return {&frame.thread(), frame.base_index(), function, function->original(frame.pc()), frame.line()};
}

bool Stepping::watches(const Function& function) const {
  if (motion_ == Motion::pause || motion_ == Motion::step) return true;
  return motion_ != Motion::run && std::ranges::find(calls_, &function, &Position::function) != calls_.end();
}

bool Stepping::ends_at(const Frame& frame) {
  if (motion_ == Motion::run || motion_ == Motion::pause) return motion_ == Motion::pause;
  const Position now = position_of(frame);
  const auto known = std::find_if(calls_.rbegin(), calls_.rend(), [&](const Position& each) {
    return each.thread == now.thread && each.base == now.base && each.function == now.function;
  });
  if (known == calls_.rend()) return motion_ == Motion::step;
  const bool starts_line = now.line != known->line || now.pc <= known->pc;
  known->pc = now.pc;
  calls_.erase(known.base(), calls_.end());  // those have returned
  return starts_line || motion_ == Motion::finish;
}

}  // namespace perigee::tools
