#include "vm/jit/ir/reducer.h"

#include <array>

#include "vm/jit/ir/new_cdata.h"
#include "vm/jit/ir/new_table.h"

namespace perigee::jit {
namespace {

// Even when it is scaled and added to others, such a number fits the offset of any processor's addressing.
bool is_small_offset(const Node* node) {
  constexpr std::int64_t limit = 1 << 24;
  return node->is_constant() && node->value() > -limit && node->value() < limit;
}

bool has_small_addend(const Node* node) { return node->op == Op::add && is_small_offset(node->inputs[1]); }

// Moves constants into the offset, so that `t[i + 1]` and `t[i]` differ only there.
Address normalized(Address address) {
  if (has_small_addend(address.start)) {
    address.offset += address.start->inputs[1]->value();
    address.start = address.start->inputs[0];
  }
  if (address.index != nullptr && has_small_addend(address.index)) {
    address.offset += address.index->inputs[1]->value() * address.scale;
    address.index = address.index->inputs[0];
  }
  if (address.index == nullptr || !is_small_offset(address.index)) return address;
  return address.plus(address.index->value() * address.scale).indexed(nullptr, 1);
}

Question question_for(Address address) {
  address = normalized(address);
  return {address.start, address.index, address.offset, Op::load,
          static_cast<std::uint8_t>(static_cast<int>(address.width) << 4 | address.scale)};
}

Question question_for(Check check) {
  return {check.left.node, check.right.node, 0, Op::guard, static_cast<std::uint8_t>(check.test.relation)};
}

// For two accesses with the same start. In C memory they may differ in width, or overlap in part.
bool are_disjoint_bytes(const Question& one, const Question& other) {
  const auto end_of = [](const Question& access) { return access.detail + (access.variant >> 4); };
  const bool have_same_index = one.second == other.second && (one.variant & 15) == (other.variant & 15);
  return have_same_index && (end_of(one) <= other.detail || end_of(other) <= one.detail);
}

// Whether a fact is about another address than a store of the same alias class.
bool are_apart(const Question& fact, const Question& store) {
  if (fact.op != Op::load) return false;
  if (fact.first == store.first) return are_disjoint_bytes(fact, store);
  const auto is_own_object = [](const Node* node) { return node->is_new_object() || node->is_constant(); };
  return is_own_object(fact.first) && is_own_object(store.first) &&
         (fact.first->is_new_object() || store.first->is_new_object());
}

}  // namespace

Node* Reducer::append(Op op, Rep rep, std::span<Node* const> inputs, std::int64_t immediate) {
  Node* node = graph.add_node(op, rep, inputs);
  node->immediate = immediate;
  node->block = at_.block;
  node->place = at_.place;
  node->origin = at_.origin;
  return at_.block->nodes.emplace_back(node);
}

Node* Reducer::emit(Op op, Check check) {
  Node* node = emit(op, {constant(check.left), constant(check.right)});
  node->test = check.test;
  return node;
}

Node* Reducer::append_access(Op op, Rep rep, Address address, Node* value) {
  address = normalized(address);
  std::array<Node*, 3> inputs = {address.start};
  std::size_t count = 1;
  if (address.index != nullptr) inputs[count++] = address.index;
  if (value != nullptr) inputs[count++] = value;
  Node* node = append(op, rep, std::span(inputs).first(count), address.offset);
  node->scale = address.scale;
  node->width = address.width;
  node->aliases = address.aliases;
  node->label = address.label;
  return node;
}

Node* Reducer::remember(const Question& question, Node* answer, Aliases aliases) {
  at_.facts.add({question, answer, aliases, ++fact_count_});
  return answer;
}

Node* Reducer::pointer_to(Address address) {
  address = normalized(address);
  if (address.index == nullptr) return compute(Op::add, address.start, address.offset);
  const Question question{address.start, address.index, address.offset, Op::address, address.scale};
  if (Node* known = at_.facts.recall(question)) return known;
  address.label = nullptr;
  return remember(question, append_access(Op::address, Rep::word, address));
}

Node* Reducer::load(Address address, Rep rep) {
  if (!is_tracked(address.aliases)) return append_access(Op::load, rep, address);
  const Question question = question_for(address);
  Node* known = at_.facts.recall(question);
  if (known == nullptr) return remember(question, append_access(Op::load, rep, address), address.aliases);
  assert_holds(address, known);
  return known;
}

Node* Reducer::recall(Address address) const { return at_.facts.recall(question_for(address)); }

void Reducer::know(Address address, Node* value) {
  assert_holds(address, value);
  remember(question_for(address), value, address.aliases);
}

void Reducer::know_contents(Node* object) {
  for_each_initial_word(graph, object, *object, object->inputs, [&](const InitialWord& word) {
    if (!is_tracked(word.address.aliases)) return;
    Node* value = word.value != nullptr ? word.value : compute(Op::add, object, word.inner_offset);
    remember(question_for(word.address), value, word.address.aliases);
  });
}

void Reducer::store(Address address, Term stored) {
  Node* value = constant(stored);
  if (value->is_constant() && address.width != Width::word) value = constant(value->value() & mask_of(address.width));
  if (!is_tracked(address.aliases)) return note_effects(*append_access(Op::store, Rep::none, address, value));
  const Question question = question_for(address);
  const Node* old_value = at_.facts.recall(question);
  if (old_value == value) return assert_holds(address, value);
  append_access(Op::store, Rep::none, address, value);

  // An address that is known to hold another constant is another address. In C memory it may still overlap.
  const bool is_in_c_memory = (address.aliases & alias::c_memory) != 0;
  const bool was_constant = old_value != nullptr && old_value->is_constant() && !is_in_c_memory;
  at_.facts.forget_if([&](const Fact* fact) {
    if ((fact->aliases & address.aliases) == 0 || are_apart(fact->question, question)) return false;
    return !(was_constant && fact->question.op == Op::load && fact->answer->is_constant() &&
             fact->answer->value() != old_value->value());
  });
  // Only a store to C memory may have bits that do not fit. The mask is dead code unless a load finds it.
  if (is_in_c_memory && address.width != Width::word) value = compute(Op::bit_and, value, mask_of(address.width));
  remember(question, value, address.aliases);
}

Node* Reducer::query(Op op, std::span<Node* const> inputs, std::int64_t immediate, Aliases aliases) {
  const auto add = [&](Aliases read) {
    Node* node = append(op, info_of(op).result, inputs, immediate);
    node->aliases = read;
    return node;
  };
  if (!is_tracked(aliases)) return add(aliases);
  const Question question{inputs.front(), inputs.back(), immediate, op, 0};
  Node* known = at_.facts.recall(question);
  if (known == nullptr) return remember(question, add(aliases), aliases);
  if (graph.is_checked) assert_that(is_equal(add(alias::untracked), known));
  return known;
}

void Reducer::note_effects(const Node& node) {
  if (ends_lifetimes(node.op)) {
    at_.facts.clear();
  } else if (writes_memory(node.op) && (node.aliases & ~alias::untracked) != 0) {
    at_.facts.forget(node.aliases);
  }
}

std::optional<bool> Reducer::outcome_of(Check check) {
  std::optional<bool> holds = evaluate(check);
  if (!holds) {
    const Node* known = at_.facts.recall(question_for(check));
    if (known == nullptr) return std::nullopt;
    holds = known->is(1) != check.test.is_negated;
  }
  assert_that(*holds ? check : !check);
  return holds;
}

void Reducer::learn(Check check) {
  remember(question_for(check), constant(check.test.is_negated ? 0 : 1));
  if (check.test.relation == Relation::equal && !check.test.is_negated && check.right.node->is_constant())
    at_.facts.replace_answer(check.left.node, check.right.node);
}

void Reducer::assert_that(Check check) {
  if (!graph.is_checked) return;
  check = {check.test, constant(check.left), constant(check.right)};
  const bool is_trivial = check.left.node->block == nullptr && check.right.node->block == nullptr;
  if (!is_trivial || evaluate(check) == false) emit(Op::assertion, check);
}

void Reducer::assert_holds(Address address, Node* value) {
  if (!graph.is_checked) return;
  Node* loaded = append_access(Op::load, Rep::word, address.untracked());
  assert_that(is_equal(loaded, as_word(value)));
}

}  // namespace perigee::jit
