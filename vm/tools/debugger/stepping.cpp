#include "vm/tools/debugger/stepping.h"

#include <algorithm>
#include <ranges>

#include "vm/loader/opcodes.h"

namespace perigee::tools {

Stepping::Stepping(Resumption resumption, std::span<const Frame> calls)
    : motion_(resumption.motion), last_line_(resumption.line) {
  if (motion_ == Motion::run) return;
  if (motion_ == Motion::finish && !calls.empty()) {
    if (const Frame& frame = calls.front(); frame.proto() != nullptr) {
      awaited_ = {&frame.thread(), frame.thread().index_of(result_slot(frame.base())),
                  frame.function().as_closure()->function};
    }
    calls = calls.subspan(1);
  }
  for (const Frame& frame : calls | std::views::reverse) {
    if (frame.proto() != nullptr && frame.pc() != nullptr) calls_.push_back(position_of(frame));
  }
  start_depth_ = calls_.size();
}

Stepping::Position Stepping::position_of(const Frame& frame) {
  const Function* function = frame.function().as_closure()->function;
  return {&frame.thread(), frame.base_index(), function, function->original(frame.pc()), frame.line()};
}

bool Stepping::watches(const Function& function) const {
  if (motion_ == Motion::pause || motion_ == Motion::step) return true;
  return &function == awaited_.function || std::ranges::find(calls_, &function, &Position::function) != calls_.end();
}

bool Stepping::ends_at(const Frame& frame) {
  if (motion_ == Motion::run || motion_ == Motion::pause) return motion_ == Motion::pause;
  const Position now = position_of(frame);
  const auto known = std::find_if(calls_.rbegin(), calls_.rend(), [&](const Position& each) {
    return each.thread == now.thread && each.base == now.base && each.function == now.function;
  });
  if (known == calls_.rend()) return motion_ == Motion::step;
  const bool starts_line = now.line != known->line || now.pc <= known->pc;
  const bool is_later = now.line > known->line;
  known->pc = now.pc;
  calls_.erase(known.base(), calls_.end());  // those have returned
  if (motion_ == Motion::until && calls_.size() == start_depth_)
    return last_line_ != 0 ? starts_line && now.line == last_line_ : is_later;
  return starts_line || motion_ == Motion::finish;
}

// A tail call of a native function is followed by a return of its results.
Function* Stepping::follow_return(const Frame& frame, std::ptrdiff_t list_size) {
  Thread& thread = frame.thread();
  if (&thread != awaited_.thread || thread.index_of(result_slot(frame.base())) != awaited_.result_slot) return nullptr;
  const Instruction& instruction = *frame.function().as_closure()->function->original(frame.pc());
  const std::ptrdiff_t first = instruction.a / Instruction::register_scale;
  if (instruction.plain == Opcode::tail_call && frame.base()[first].is_closure()) {
    Function* callee = frame.base()[first].as_closure()->function;
    awaited_.function = callee;
    return callee;
  }
  if (!is_return(instruction.plain)) return nullptr;
  const std::ptrdiff_t end = instruction.b == open_list ? list_size : instruction.b / Instruction::register_scale;
  results_.emplace();
  for (std::ptrdiff_t index = first; index < end; ++index) results_->push_back(hold(thread.state, frame.base()[index]));
  awaited_ = {};
  return nullptr;
}

}  // namespace perigee::tools
