// Guards, branches and exits, and what is learned from them.
#include <algorithm>
#include <bit>

#include "vm/jit/builder/emitter.h"

namespace perigee::jit {
namespace {

constexpr float slow_path_share = 0.01F;

Fact::Question question_for(Check check) {
  return {check.left, check.right, 0, Op::guard, static_cast<std::uint8_t>(check.test.relation)};
}

bool holds_for(Relation relation, std::int64_t a, std::int64_t b) {
  switch (relation) {
    case Relation::equal: return a == b;
    case Relation::less: return a < b;
    case Relation::below: return static_cast<std::uint64_t>(a) < static_cast<std::uint64_t>(b);
    case Relation::disjoint: return (a & b) == 0;
    case Relation::float_equal: return std::bit_cast<double>(a) == std::bit_cast<double>(b);
    case Relation::float_less: return std::bit_cast<double>(a) < std::bit_cast<double>(b);
    default: return std::bit_cast<double>(a) <= std::bit_cast<double>(b);
  }
}

// For a comparison of a constant with a tag of which only some values are possible.
std::optional<bool> decide_by_tags(Check check) {
  const bool is_tag_left = check.right->is_constant();
  TagSet tags = (is_tag_left ? check.left : check.right)->tags;
  const Node* other = is_tag_left ? check.right : check.left;
  if (tags == TagSet::all() || !other->is_constant()) return std::nullopt;
  std::optional<bool> result;
  for (; !tags.empty(); tags.remove(tags.first())) {
    const auto tag = static_cast<std::int64_t>(tags.first());
    const bool holds =
        holds_for(check.test.relation, is_tag_left ? tag : other->value, is_tag_left ? other->value : tag);
    if (result.value_or(holds) != holds) return std::nullopt;
    result = holds;
  }
  return result;
}

}  // namespace

Node* Emitter::current(Node* node) const {
  for (const auto& [old_node, new_node] : path.replaced) {
    if (node == old_node) node = new_node;
  }
  return node;
}

Boxed Emitter::current(Boxed value) const {
  return {current(value.tag), value.payload != nullptr ? current(value.payload) : nullptr};
}

std::optional<bool> Emitter::decide(Check check) {
  check.left = current(check.left);
  check.right = current(check.right);
  const Relation relation = check.test.relation;
  std::optional<bool> holds;
  if (check.left->is_constant() && check.right->is_constant()) {
    holds = holds_for(relation, check.left->value, check.right->value);
  } else if (check.left == check.right && relation <= Relation::below) {
    holds = relation == Relation::equal;
  } else if ((check.left->op == Op::allocate || check.left->is_virtual()) && check.right->is_constant()) {
    holds = false;
  } else if (const Node* known = recall(question_for(check))) {
    holds = known->value != 0;
  } else if (relation <= Relation::below) {
    holds = decide_by_tags(check);
    const auto rules_out = [&](const Slot& each) {
      return each.tag == check.left && !fits(static_cast<Tag>(check.right->value), each.payload);
    };
    const bool names_tag = relation == Relation::equal && check.right->is_constant() && check.right->tags.size() == 1;
    if (!holds && names_tag && std::ranges::any_of(path.slots, rules_out)) holds = false;
  }
  return holds ? std::optional(*holds != check.test.is_negated) : std::nullopt;
}

void Emitter::assume(Check check) {
  remember(question_for(check), constant(check.test.is_negated ? 0 : 1));
  if (check.test.relation == Relation::equal && !check.test.is_negated && check.right->is_constant()) {
    substitute(check.left, check.right);
  }
}

void Emitter::substitute(Node* old_node, Node* new_node) {
  path.replaced.emplace_back(old_node, new_node);
  for (Slot& each : path.slots) {
    if (each.payload == old_node) each.payload = new_node;
    if (each.tag != old_node) continue;
    each.tag = new_node;
    if (each.is_stored) each.stored_tag = tag_of(new_node);
    if (!has_payload(*tag_of(new_node))) each.payload = nullptr;
  }
  for (const Fact*& fact : path.facts) {
    if (fact->answer == old_node) fact = pool.make<Fact>(fact->question, new_node, fact->aliases, fact->serial);
  }
}

FrameState* Emitter::frame_state(ExitReason reason) {
  if (path.exit != nullptr && path.exit->reason == reason) return path.exit;
  graph.budget.spend(path.slots.size());
  const auto count = std::ranges::count(path.slots, false, &Slot::is_stored);
  const std::span<FrameState::Entry> entries = graph.arena.make_array<FrameState::Entry>(count);
  auto entry = entries.begin();
  for (int index = 0; index < std::ssize(path.slots); ++index) {
    const Slot& each = path.slots[index];
    if (!each.is_stored) *entry++ = {index, {each.tag, each.payload}};
  }
  const List<VirtualObject*> objects = reachable_objects();
  const Position& at = path.position;
  return path.exit = graph.arena.make<FrameState>(reason, at.function, at.pc, at.base, std::max(path.list_end, no_list),
                                                  entries, graph.arena.copy(std::span<VirtualObject* const>(objects)));
}

void Emitter::guard(Check check, ExitReason reason) {
  if (const std::optional<bool> holds = decide(check)) {
    if (*holds) return;
    exit(reason);
    throw DeadEnd();
  }
  check = {check.test, current(check.left), current(check.right)};
  Node* node = append(Op::guard, Rep::none, {check.left, check.right});
  node->test = check.test;
  node->exit = frame_state(reason);
  assume(check);
}

void Emitter::poll(ExitReason reason) {
  guard(is_equal(load_afresh(in_state(&state.attention), Width::four), constant(0)), reason);
}

Node* Emitter::count_down(std::size_t counter, ExitReason reason) {
  Node* node = append(Op::count_down, Rep::none, {});
  node->value = static_cast<std::int64_t>(counter);
  node->exit = frame_state(reason);
  return node;
}

void Emitter::remove_count_down(Node* node) {
  std::erase(node->block->nodes, node);
  *node = {.id = node->id, .inputs = {}};
}

void Emitter::exit(ExitReason reason) {
  FrameState* frame = frame_state(reason);
  finish_block(Op::exit)->exit = frame;
}

void Emitter::move_to(Position position) {
  path.position = position;
  path.exit = nullptr;
}

Node* Emitter::finish_block(Op op, std::initializer_list<Node*> inputs) {
  Node* node = append(op, Rep::none, inputs);
  path.block = nullptr;
  return node;
}

void Emitter::connect(Block* from, Block* to) {
  from->successors.push_back(to);
  to->predecessors.push_back(from);
}

bool Emitter::when(Check check, Callback<> taken, float share) {
  if (const std::optional<bool> holds = decide(check)) {
    if (*holds) attempt(taken);
    return !*holds;
  }
  check = {check.test, current(check.left), current(check.right)};
  Block* from = path.block;
  finish_block(Op::branch, {check.left, check.right})->test = check.test;
  const auto start_side = [&](Check known, float part) {
    path.frequency *= std::max(part, slow_path_share);
    path.block = graph.add_block(path.frequency);
    path.block->is_slow_path = part < slow_path_share;
    connect(from, path.block);
    assume(known);
  };

  graph.budget.spend(path.slots.size() + path.facts.size());
  Path other = path;
  start_side(check, share);
  attempt(taken);
  path = std::move(other);
  start_side(!check, 1 - share);
  return true;
}

void Emitter::attempt(Callback<> build) {
  try {
    build();
  } catch (const DeadEnd&) {
    path = Path(pool);
  }
}

Node* Emitter::hand_over(Op op, Node* handler, int base, Detour& detour) {
  Node* node = append(op, Rep::none, {handler, address(address_of_slot(base))});
  node->value = reinterpret_cast<std::intptr_t>(&detour);
  for (Slot& each : path.slots) {
    if (each.tag != nullptr && !each.tag->is_constant()) each.tag = nullptr;
    if (each.payload != nullptr && !each.payload->is_constant()) each.payload = nullptr;
    if (each.tag == nullptr && each.payload == nullptr) each.stored_tag.reset();  // the collector clears dead slots
  }
  forget_open_slots();
  path.facts.clear();
  path.objects.clear();
  path.replaced.clear();
  path.exit = nullptr;
  if (changes() != nullptr) changes()->has_call = true;
  return node;
}

}  // namespace perigee::jit
