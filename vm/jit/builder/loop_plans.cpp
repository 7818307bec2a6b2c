#include "vm/jit/builder/loop_plans.h"

#include <algorithm>

#include "vm/jit/builder/jumps.h"
#include "vm/runtime/numbers.h"

namespace perigee::jit {
namespace {

// What the instructions that are going to be built do to the registers.
struct Survey {
  RegisterSet assigned;
  RegisterSet not_only_integers;
  RegisterSet not_only_floats;
  RegisterSet captured;
  bool calls_builtin = false;  // one that is no intrinsic
};

// The subtype of number that the instruction has always given, as far as its operands tell.
std::optional<Tag> usual_subtype(const Instruction& instruction, const Feedback& seen) {
  if (seen.saw(Feedback::is_unpredictable)) return std::nullopt;
  if (instruction.plain == Opcode::load_constant) return static_cast<Tag>(instruction.c);
  if (is_for_loop(instruction.plain)) {
    const TagSet index = seen.operands[for_registers(instruction.plain).index];
    const bool has_one_direction = seen.saw(Feedback::stepped_up) != seen.saw(Feedback::stepped_down);
    return index.size() == 1 && has_one_direction ? std::optional(index.first()) : std::nullopt;
  }
  const auto [left, right, unused] = seen.operands;
  if (!is_arithmetic(instruction.plain) || !(left | right).is_within(number_tags)) return std::nullopt;
  const Metamethod operation = info_of(instruction.plain).metamethod;
  if (is_bitwise(operation)) return Tag::integer;
  if (always_gives_float(operation) || left.is_only(Tag::floating) || right.is_only(Tag::floating))
    return Tag::floating;
  return (left | right).is_only(Tag::integer) && !seen.result.has(Tag::floating) ? std::optional(Tag::integer)
                                                                                 : std::nullopt;
}

bool is_plain_builtin(const Target& target) {
  return target.key->kind == ObjectKind::native_function &&
         static_cast<const NativeFunction*>(target.key)->intrinsic == Intrinsic::none;
}

Survey survey_loop(Builder& b, int end) {
  Profile& profile = b.frame().profile;
  Survey survey;
  for (Instruction* pc = b.pc(); profile.index_of(pc) < end; pc += size_of(pc->plain)) {
    b.graph.budget.spend(1);
    if (!is_worth_building(b, pc)) continue;
    const Feedback& seen = profile.at(pc);
    const RegisterSet written = effects_of(*pc).written;
    const std::optional<Tag> subtype = usual_subtype(*pc, seen);
    survey.assigned |= written;
    if (subtype != Tag::integer) survey.not_only_integers |= written;
    if (subtype != Tag::floating) survey.not_only_floats |= written;
    if (is_call(pc->plain)) survey.calls_builtin |= std::ranges::any_of(seen.objects().targets.all(), is_plain_builtin);
    if (pc->plain != Opcode::closure) continue;
    for (const Capture& capture : profile.function.proto->children[pc->child]->captures) {
      if (capture.in_stack) survey.captured.set(capture.index);
    }
  }
  return survey;
}

float expected_iterations(const Profile& profile, int head, int end) {
  const std::uint32_t leaving = end < std::ssize(profile.feedback) ? profile.feedback[end].count : 0;
  return std::clamp(static_cast<float>(profile.feedback[head].count) / static_cast<float>(leaving + 1),
                    tuning::fewest_expected_iterations, tuning::most_expected_iterations);
}

}  // namespace

LoopPlan plan_loop(Builder& b, int end, Caution caution) {
  const InlineFrame& frame = b.frame();
  const int head = frame.profile.index_of(b.pc());
  const Flow& flow = frame.profile.flow();
  const Survey survey = survey_loop(b, end);
  const RegisterSet captured = survey.captured & flow.open_at(head);
  const bool is_hopeful = caution == Caution::hopeful;

  LoopPlan plan(b.pool);
  plan.keeps_closures_virtual = is_hopeful && !survey.calls_builtin && b.code.uses(Optimization::loop_closures);
  plan.may_hoist_checks = !b.saw(Feedback::outran_array);
  plan.iterations = expected_iterations(frame.profile, head, end);
  for (int slot = root_base; slot < frame.base + frame.size(); ++slot) {
    const int own = slot - frame.base;
    if (own >= 0 && !flow.live_at(head)[own]) continue;
    plan.live.push_back(slot);
    if (own >= 0 && captured[own]) plan.captured.push_back(slot);

    const Node* tag = b.stack[slot].tag;
    if (own >= 0 && survey.assigned[own]) {
      const bool keeps_tag = (tag_of(tag) == Tag::integer && !survey.not_only_integers[own]) ||
                             (tag_of(tag) == Tag::floating && !survey.not_only_floats[own]);
      plan.variables.push_back({slot, keeps_tag && is_hopeful && b.code.uses(Optimization::loop_tags)});
    } else if (caution == Caution::complete && (tag == nullptr || !tag->is_link())) {
      plan.variables.push_back({slot, false});
    }
  }
  return plan;
}

}  // namespace perigee::jit
