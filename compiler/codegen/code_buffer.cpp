#include "compiler/codegen/code_buffer.h"

#include <algorithm>
#include <tuple>

namespace perigee::front_end {

void CodeBuffer::fail_limit(int limit, std::string_view what) const {
  const std::string place = line_defined_ == 0 ? "main function" : "function at line " + std::to_string(line_defined_);
  fail("too many " + std::string(what) + " (limit is " + std::to_string(limit) + ") in " + place);
}

void CodeBuffer::reset(int line_defined) {
  line_defined_ = line_defined;
  last_label_pc_ = none;
  labels_.clear();
  jumps_.clear();
}

void CodeBuffer::add_targets(int count) {
  first_target_ = static_cast<int>(labels_.size());
  labels_.resize(labels_.size() + count);
}

void CodeBuffer::bind(CodeLabel label) {
  LabelState& state = state_of(label);
  state.pc = last_label_pc_ = pc();
  state.next_jump = jumps_.size();
  if (state.first_use != none) std::ignore = checked_distance(distance(state.first_use, label), jump_distance_);
}

void CodeBuffer::emit_jump(std::uint32_t word, CodeLabel label, int close_from) {
  LabelState& state = state_of(label);
  if (state.first_use == none) state.first_use = pc();
  if (state.pc != none) std::ignore = checked_distance(distance(pc(), label), jump_distance_);
  jumps_.push_back({pc(), label, close_from});
  emit(word);
}

const CodeBuffer::Jump* CodeBuffer::jump_at(CodeLabel label) const {
  const LabelState& state = state_of(label);
  return state.next_jump < jumps_.size() && jumps_[state.next_jump].pc == state.pc ? &jumps_[state.next_jump] : nullptr;
}

// Going from the last jump to the first, a forward jump finds its successor final already. Only backward jumps make
// longer trails, and they may go in a circle.
void CodeBuffer::resolve_jumps(bool also_backward) {
  const int max_shortcuts = also_backward ? 16 : 1;
  for (Jump* jump = jumps_.end(); jump != jumps_.begin();) {
    --jump;
    for (int i = 0; i < max_shortcuts && (also_backward || distance(jump->pc, jump->label) >= 0); ++i) {
      const Jump* next = jump_at(jump->label);
      if (next == nullptr || !jump_distance_.fits(distance(jump->pc, next->label))) break;
      jump->label = next->label;
      if (next->close_from != no_register && (jump->close_from == no_register || next->close_from < jump->close_from)) {
        jump->close_from = next->close_from;
      }
    }
    words_[jump->pc] = jump_distance_.with(words_[jump->pc], distance(jump->pc, jump->label));
  }
}

}  // namespace perigee::front_end
