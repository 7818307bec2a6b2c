#include "vm/jit/builder/core/hook_counter.h"

#include "vm/jit/builder/core/layout.h"
#include "vm/jit/settings/tuning.h"
#include "vm/loader/instruction_weights.h"

namespace perigee::jit {
namespace {

// An instruction may call a metamethod, or be translated together with the next one.
constexpr int heaviest_translation = largest_weight;

}  // namespace

// A hook's own instructions must not exit for the hook, which is never due there.
void HookCounter::at_entry() {
  if (!b_.code.counts_instructions) return;
  negated_margin_ = b_.unique_constant(-1, Meaning::number);
  b_.guard(is_equal(b_.load(member::is_in_hook.of(running_thread(b_))), 0), ExitReason::rare_case);
}

void HookCounter::before_instruction() {
  if (!b_.code.counts_instructions) return;
  if (path_.unchecked_instructions >= tuning::most_unchecked_instructions) {
    flush();
    // A signal handler may have set a small count just before that subtraction, so the countdown can be negative.
    Node* spare = b_.compute(Op::add, b_.load(member::hook_countdown.of(running_thread(b_))), negated_margin_);
    b_.guard(is_below(spare, INT32_MAX - tuning::most_unchecked_instructions - heaviest_translation - 1),
             ExitReason::hook_is_near);
    path_.unchecked_instructions = 0;
  }
  path_.weight = weight_of(b_.frame().function(), b_.pc());
  longest_run_ = std::max(longest_run_, path_.unchecked_instructions + heaviest_translation);
}

void HookCounter::after_instruction() {
  if (!b_.code.counts_instructions) return;
  path_.uncounted_instructions += path_.weight;
  path_.unchecked_instructions += path_.weight;
  path_.exit = nullptr;
}

void HookCounter::before_inlined_metamethod() {
  if (b_.code.counts_instructions) path_.weight += weight_of_metamethod(b_.frame().function(), b_.pc());
}

void HookCounter::before_hand_over() {
  if (!b_.code.counts_instructions) return;
  after_instruction();
  flush();
  path_.uncounted_instructions = -path_.weight;  // it is counted again when it is complete
  path_.unchecked_instructions = Path::never_checked;
}

void HookCounter::flush() {
  if (path_.uncounted_instructions == 0) return;
  b_.count_down(member::hook_countdown.of(running_thread(b_)), std::exchange(path_.uncounted_instructions, 0));
  path_.exit = nullptr;
}

void HookCounter::finish() {
  b_.code.longest_unchecked_run = longest_run_;
  if (negated_margin_ != nullptr) negated_margin_->immediate = -(longest_run_ + 1);
}

}  // namespace perigee::jit
