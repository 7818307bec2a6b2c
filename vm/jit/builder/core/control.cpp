// Guards, branches and side exits, and what is learned from them.
#include <algorithm>
#include <bit>

#include "vm/jit/builder/core/builder.h"
#include "vm/jit/builder/core/loop.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

Fact::Question question_for(Check check) {
  return {check.left.node, check.right.node, 0, Op::guard, static_cast<std::uint8_t>(check.test.relation)};
}

bool holds_for(Relation relation, std::int64_t left, std::int64_t right) {
  switch (relation) {
    case Relation::equal: return left == right;
    case Relation::less: return left < right;
    case Relation::below: return static_cast<std::uint64_t>(left) < static_cast<std::uint64_t>(right);
    case Relation::disjoint: return (left & right) == 0;
    case Relation::float_equal: return std::bit_cast<double>(left) == std::bit_cast<double>(right);
    case Relation::float_less: return std::bit_cast<double>(left) < std::bit_cast<double>(right);
    case Relation::float_less_equal: break;
  }
  return std::bit_cast<double>(left) <= std::bit_cast<double>(right);
}

// For a comparison of a constant with a tag of which only some values are possible.
std::optional<bool> decide_by_tags(Relation relation, const Node* left, const Node* right) {
  const bool is_tag_left = right->is_constant();
  TagSet tags = (is_tag_left ? left : right)->tags;
  const Node* other = is_tag_left ? right : left;
  if (tags == TagSet::all() || !other->is_constant()) return std::nullopt;
  std::optional<bool> result;
  for (; !tags.empty(); tags.remove(tags.first())) {
    const auto tag = static_cast<std::int64_t>(tags.first());
    const bool holds = holds_for(relation, is_tag_left ? tag : other->value(), is_tag_left ? other->value() : tag);
    if (result.value_or(holds) != holds) return std::nullopt;
    result = holds;
  }
  return result;
}

std::span<ProtectedCall> protected_calls_around(const InlineFrame& frame, Builder& b) {
  List<ProtectedCall> calls(b.pool);
  for (const InlineFrame* each = &frame; each != nullptr; each = each->origin.caller) {
    if (each->origin.protection) calls.insert(calls.begin(), *each->origin.protection);
  }
  return b.graph.arena.copy(std::span<const ProtectedCall>(calls));
}

}  // namespace

void Builder::move_to(Position position) {
  path_.translated = path_.resumed = position;
  path_.exit = nullptr;
}

void Builder::begin_instruction(std::uint32_t place) {
  graph.budget.spend(path_.slots.size());
  path_.replaced.clear();
  path_.place = place;
  if (path_.steps_aside != 0) --path_.steps_aside;
}

Check Builder::resolved(Check check) {
  return {check.test, current(constant(check.left)), current(constant(check.right))};
}

std::optional<bool> Builder::decide(Check check) {
  check = resolved(check);
  const Node* left = check.left.node;
  const Node* right = check.right.node;
  const Relation relation = check.test.relation;
  std::optional<bool> holds;
  if (left->is_constant() && right->is_constant()) {
    holds = holds_for(relation, left->value(), right->value());
  } else if (left == right && !compares_floats(relation) && relation != Relation::disjoint) {
    holds = relation == Relation::equal;
  } else if ((left->op == Op::allocate || left->is_virtual()) && right->is_constant()) {
    holds = false;  // a new object is neither null nor an old one
  } else if (const Node* known = recall(question_for(check))) {
    holds = known->is(1);
  } else if (!compares_floats(relation)) {
    holds = decide_by_tags(relation, left, right);
    const auto rules_out = [&](const Slot& each) { return each.tag == left && !fits(*tag_of(right), each.payload); };
    const bool names_tag = relation == Relation::equal && right->is_constant() && right->tags.size() == 1;
    if (!holds && names_tag && std::ranges::any_of(path_.slots, rules_out)) holds = false;
  }
  return holds ? std::optional(*holds != check.test.is_negated) : std::nullopt;
}

void Builder::assume(Check check) {
  check = resolved(check);
  remember(question_for(check), constant(check.test.is_negated ? 0 : 1));
  if (check.test.relation == Relation::equal && !check.test.is_negated && check.right.node->is_constant())
    replace(check.left.node, check.right.node);
}

FrameState* Builder::frame_state(ExitReason reason) {
  if (path_.exit != nullptr && path_.exit->reason == reason) return path_.exit;
  graph.budget.spend(path_.slots.size());
  const auto count = std::ranges::count(path_.slots, false, &Slot::is_stored);
  const std::span<FrameState::Entry> entries = graph.arena.make_array<FrameState::Entry>(count);
  auto entry = entries.begin();
  for (int index = 0; index < std::ssize(path_.slots); ++index) {
    const Slot& each = path_.slots[index];
    if (!each.is_stored) *entry++ = {index, {each.tag, each.payload}};
  }
  const List<VirtualObject*> reachable = objects.reachable();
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
             .uncounted_instructions = path_.uncounted_instructions,
         });
}

void Builder::guard(Check check, ExitReason reason) {
  if (const std::optional<bool> holds = decide(check)) {
    if (!*holds) exit(reason);
    return;
  }
  check = resolved(check);
  Node* node = emit(Op::guard, {check.left.node, check.right.node});
  node->test = check.test;
  node->exit = frame_state(reason);
  assume(check);
}

void Builder::exit(ExitReason reason) {
  emit(Op::exit)->exit = frame_state(reason);
  end_path();
}

void Builder::start_successor(Block* from, float share) {
  path_.frequency *= std::max(share, tuning::slow_path_share);
  path_.block = graph.add_block(path_.frequency);
  path_.block->is_slow_path = share < tuning::slow_path_share;
  from->connect_to(path_.block);
}

void Builder::when(Check check, Then<> taken, float share) {
  if (const std::optional<bool> holds = decide(check)) {
    if (*holds) taken();
    return;
  }
  check = resolved(check);
  Block* from = path_.block;
  emit(Op::branch, {check.left.node, check.right.node})->test = check.test;

  graph.budget.spend(path_.slots.size() + path_.facts.size());
  Path other = path_;
  start_successor(from, share);
  assume(check);
  try_path(taken);
  path_ = std::move(other);
  start_successor(from, 1 - share);
  assume(!check);
}

void Builder::fork(Then<> first, Then<> second) {
  Block* from = path_.block;
  Path other = path_;
  start_successor(from, odds::even);
  try_path(first);
  path_ = std::move(other);
  start_successor(from, odds::even);
  second();
}

[[gnu::noinline]] void Builder::try_path(Callback<> build) {
  JumpBuffer end;
  JumpBuffer* const outer = std::exchange(path_end_, &end);
  if (PERIGEE_SET_JUMP(end) == 0) build();
  path_end_ = outer;
}

void Builder::on_path(Path& other, Callback<> work) {
  std::swap(path_, other);
  work();
  std::swap(path_, other);
}

void Builder::hand_over(Op op, Node* handler, int base, Fallback& fallback) {
  hook_counter.before_hand_over();
  emit(op, {handler, stack.pointer_to(base)}, reinterpret_cast<std::intptr_t>(&fallback));
  for (Slot& each : path_.slots) {
    each.drop_computed_nodes();
    if (each.tag == nullptr && each.payload == nullptr) each.stored_tag.reset();  // the collector clears dead slots
  }
  stack.forget_open_slots();
  path_.facts.clear();
  path_.objects.clear();
  path_.replaced.clear();
  path_.exit = nullptr;
  path_.note_call();
  if (!attempt.loops.empty()) attempt.loops.back()->count_call(path_.frequency);
}

}  // namespace perigee::jit
