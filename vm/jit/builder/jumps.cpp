#include "vm/jit/builder/jumps.h"

#include <algorithm>

#include "vm/jit/builder/core/loop.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// Forgets the slots that are dead at the target, so that they need no phi and no exit describes them.
void discard_dead_slots(Builder& b, const Instruction* target) {
  InlineFrame& frame = b.frame();
  const RegisterSet live = live_registers_at(b, target);
  const bool keeps_list = uses_open_list(*target) && b.stack.list_end() != no_list;
  if (!keeps_list) b.stack.set_list_end(no_list);
  const int list_end = b.stack.list_end();
  for (int slot = frame.base; slot < b.stack.size(); ++slot) {
    if (const Slot& each = b.path().slots[slot]; each.tag == nullptr && each.payload == nullptr && !each.is_saved)
      continue;
    const bool is_past_list = list_end >= 0 && slot >= list_end && !b.stack[slot].is_open;
    const bool is_live = slot - frame.base < frame.size() ? live[slot - frame.base] : keeps_list;
    if (is_past_list || !is_live) b.stack.discard(slot);
  }
}

// The instruction after a conditional jump is seldom reached in any other way, so its count is that of its side.
float share_of_jumps(Builder& b) {
  const auto next_count = static_cast<float>(b.frame().profile.at(b.pc() + 1).count);
  if (next_count == 0) return 1 - odds::rare;
  if (b.frame().profile.at(b.pc()->target()).count == 0) return odds::rare;
  return std::clamp(1 - next_count / static_cast<float>(b.feedback().count), tuning::least_observed_share,
                    1 - tuning::least_observed_share);
}

}  // namespace

RegisterSet live_registers_at(Builder& b, const Instruction* target) {
  InlineFrame& frame = b.frame();
  // A __close metamethod can look at the variables of a function that is leaving.
  const bool keeps_frame = target->plain == Opcode::close && frame.may_close_variables;
  return keeps_frame ? ~RegisterSet() : frame.profile.flow().live_at(frame.profile.index_of(target));
}

void arrive_at(Builder& b, const Instruction* target) {
  InlineFrame& frame = b.frame();
  const int index = frame.profile.index_of(target);
  discard_dead_slots(b, target);
  b.move_to({&frame, frame.profile.instruction(index)});
  if (const auto loop = frame.loops.find(index); loop != frame.loops.end()) loop->second->jump_back();
  frame.waiting.try_emplace(index, b.pool).first->second.push_back(b.take_path());
  b.end_path();
}

void go_to(Builder& b, const Instruction* target) {
  b.count_instruction();
  arrive_at(b, target);
}

void finish_with(Builder& b, Boxed result) {
  const int destination = b.slot_at(b.pc()->a);
  if (b.pc()->plain == Opcode::get_method) b.stack.write(destination + 1, b.stack.read(b.slot_at(b.pc()->b)));
  b.stack.write(destination, result);
  go_on(b);
}

void finish_call(Builder& b, std::span<const Boxed> results) {
  const int first = b.slot_at(b.pc()->a);
  const bool wants_all = b.pc()->c == open_list;
  const int count = wants_all ? static_cast<int>(results.size()) : b.pc()->c;
  b.stack.discard_from(first);
  for (int index = 0; index < count; ++index)
    b.stack.write(first + index, index < std::ssize(results) ? results[index] : nil(b));
  b.stack.set_list_end(wants_all ? first + count : no_list);
  go_on(b);
}

void finish_test(Builder& b, bool holds) {
  go_to(b, holds == jumps_if_true(b.pc()->plain) ? b.pc()->target() : b.pc() + 1);
}

void finish_test(Builder& b, Check holds) {
  const Check jumps = jumps_if_true(b.pc()->plain) ? holds : !holds;
  Instruction* target = b.pc()->target();
  if (!b.decide(jumps)) {
    if (!is_worth_building(b, target)) {
      b.guard(!jumps, ExitReason::new_path);
      go_on(b);
    }
    if (!is_worth_building(b, b.pc() + 1)) {
      b.guard(jumps, ExitReason::new_path);
      go_to(b, target);
    }
  }
  b.when(jumps, [&] { go_to(b, target); }, share_of_jumps(b));
  go_on(b);
}

void finish_test_of_table(Builder& b, Node* tag, bool holds_for_table, Check otherwise) {
  const bool table_jumps = holds_for_table == jumps_if_true(b.pc()->plain);
  const Check is_table = has_tag(tag, Tag::table);
  if (!is_worth_building(b, table_jumps ? b.pc() + 1 : b.pc()->target())) b.guard(is_table, ExitReason::new_path);
  b.when(is_table, [&] { finish_test(b, holds_for_table); }, table_jumps ? share_of_jumps(b) : 1 - share_of_jumps(b));
  b.guard(otherwise, ExitReason::new_path);
  finish_test(b, !holds_for_table);
}

bool is_worth_building(const Builder& b, Instruction* pc) {
  using enum Opcode;
  for (int steps = 0; steps < tuning::most_instructions_without_feedback; ++steps) {
    if (b.frame().profile.at(pc).count != 0 || is_return(pc->plain)) return true;
    if (pc->plain != move && pc->plain != load_constant && pc->plain != load_nil && pc->plain != jump &&
        pc->plain != tally)
      break;
    pc = pc->plain == jump ? pc->target() : pc + 1;
  }
  return false;
}

}  // namespace perigee::jit
