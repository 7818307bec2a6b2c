// The part of the Emitter for guards, branches and side exits, and what is learned from them.
#include <algorithm>

#include "vm/jit/builder/core/emitter.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

std::span<ProtectedCall> protected_calls_around(const InlineFrame& frame, Emitter& b) {
  List<ProtectedCall> calls(b.pool);
  for (const InlineFrame* each = &frame; each != nullptr; each = each->origin.caller) {
    if (each->origin.protection) calls.insert(calls.begin(), *each->origin.protection);
  }
  return b.graph.arena.copy(std::span<const ProtectedCall>(calls));
}

}  // namespace

void Emitter::move_to(Position position) {
  path_.translated = path_.resumed = position;
  path_.exit = nullptr;
  if (!graph.is_checked) return;
  path_.origin = graph.arena.make<FrameState>();
  path_.origin->reason = ExitReason::failed_assertion;
  path_.origin->function = &position.frame->function();
  path_.origin->pc = position.pc;
}

Check Emitter::resolved(Check check) {
  return {check.test, current(constant(check.left)), current(constant(check.right))};
}

std::optional<bool> Emitter::decide(Check check) {
  check = resolved(check);
  if (const std::optional<bool> holds = outcome_of(check)) return holds;

  // A slot's payload may show that its tag is another.
  const Node* right = check.right.node;
  if (check.test.relation != Relation::equal || !right->is_constant() || right->tags.size() != 1) return std::nullopt;
  const auto rules_out = [&](const Slot& each) {
    return each.tag == check.left.node && !fits(*tag_of(right), each.payload);
  };
  if (std::ranges::none_of(path_.slots, rules_out)) return std::nullopt;
  assert_that(check.test.is_negated ? check : !check);
  return check.test.is_negated;
}

void Emitter::assume(Check check) {
  check = resolved(check);
  learn(check);
  if (check.test.relation == Relation::equal && !check.test.is_negated && check.right.node->is_constant())
    replace(check.left.node, check.right.node);
}

FrameState* Emitter::frame_state(ExitReason reason) {
  if (path_.exit != nullptr && path_.exit->reason == reason) return path_.exit;
  graph.budget.spend(path_.slots.size());
  const auto count = std::ranges::count(path_.slots, false, &Slot::is_stored);
  const std::span<FrameState::Entry> entries = graph.arena.make_array<FrameState::Entry>(count);
  auto entry = entries.begin();
  for (int index = 0; index < std::ssize(path_.slots); ++index) {
    const Slot& each = path_.slots[index];
    if (!each.is_stored) *entry++ = {index, {each.tag, each.payload}};
  }
  const List<VirtualObject*> reachable = path_.reachable_objects(graph.budget);
  const auto [resumed_frame, resumed_pc] = path_.resumed;
  return path_.exit = graph.arena.make<FrameState>(FrameState{
             .reason = reason,
             .function = &resumed_frame->function(),
             .pc = resumed_pc,
             .base = resumed_frame->base,
             .list_end = std::max(path_.list_end, no_list),
             .entries = entries,
             .objects = graph.arena.copy(std::span<VirtualObject* const>(reachable)),
             .protected_calls = protected_calls_around(*resumed_frame, *this),
         });
}

void Emitter::guard_by(Op op, Check check, ExitReason reason) {
  if (const std::optional<bool> holds = decide(check)) {
    if (!*holds) exit(reason);
    return;
  }
  check = resolved(check);
  emit(op, check)->exit = frame_state(reason);
  assume(check);
}

void Emitter::exit(ExitReason reason) {
  emit(Op::exit)->exit = frame_state(reason);
  end_path();
}

void Emitter::start_successor(Block* from, float share) {
  const float relative_frequency = std::max(share, tuning::slow_path_share);
  path_.frequency *= relative_frequency;
  path_.block = graph.add_block(path_.frequency);
  path_.block->relative_frequency = relative_frequency;
  path_.block->is_slow_path = share < tuning::slow_path_share;
  from->connect_to(path_.block);
}

void Emitter::when(Check check, Then<> taken, float share) {
  if (const std::optional<bool> holds = decide(check)) {
    if (*holds) taken();
    return;
  }
  check = resolved(check);
  Block* from = path_.block;
  emit(Op::branch, check);

  graph.budget.spend(path_.slots.size() + path_.facts.size());
  Path other = path_;
  start_successor(from, share);
  assume(check);
  try_path(taken);
  path_ = std::move(other);
  start_successor(from, 1 - share);
  assume(!check);
}

void Emitter::fork(Then<> first, Then<> second) {
  Block* from = path_.block;
  Path other = path_;
  start_successor(from, odds::even);
  try_path(first);
  path_ = std::move(other);
  start_successor(from, odds::even);
  second();
}

[[gnu::noinline]] void Emitter::try_path(Callback<> build) {
  JumpBuffer end;
  JumpBuffer* const outer = std::exchange(path_end_, &end);
  if (PERIGEE_SET_JUMP(end) == 0) build();
  path_end_ = outer;
}

void Emitter::on_path(Path& other, Callback<> work) {
  std::swap(path_, other);
  work();
  std::swap(path_, other);
}

}  // namespace perigee::jit
