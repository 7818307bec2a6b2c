// Loads and stores, and the facts that make many of them unnecessary: load elimination and store forwarding.
#include <algorithm>
#include <ranges>

#include "vm/jit/builder/core/builder.h"
#include "vm/jit/settings/tuning.h"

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

Fact::Question question_for(Address address) {
  address = normalized(address);
  return {address.start, address.index, address.offset, Op::load,
          static_cast<std::uint8_t>(static_cast<int>(address.width) << 4 | address.scale)};
}

// It is no load, so nothing is concluded about the place from the table, the name or the answer.
Fact::Question question_for_field(Node* table, Node* name, bool is_tag) {
  return {table, name, is_tag ? 1 : 0, Op::find_field, 0};
}

// Whether two accesses of one class are certainly to different places.
bool are_apart(const Fact::Question& one, const Fact::Question& other) {
  if (one.op != Op::load) return false;
  if (one.first == other.first)
    return one.second == other.second && one.variant == other.variant && one.detail != other.detail;
  const auto is_own_object = [](const Node* node) { return node->op == Op::allocate || node->is_constant(); };
  return is_own_object(one.first) && is_own_object(other.first) &&
         (one.first->op == Op::allocate || other.first->op == Op::allocate);
}

}  // namespace

Node* Builder::recall(const Fact::Question& question) const {
  if (!question.first->has_facts) return nullptr;
  for (const Fact* fact : path_.facts | std::views::reverse) {
    if (fact->question == question) return fact->answer;
  }
  return nullptr;
}

Node* Builder::remember(const Fact::Question& question, Node* answer, Aliases aliases) {
  List<const Fact*>& facts = path_.facts;
  if (facts.size() == tuning::most_facts) facts.erase(facts.begin(), facts.begin() + tuning::most_facts / 4);
  question.first->has_facts = true;
  facts.push_back(pool.make<Fact>(question, answer, aliases, ++fact_count_));
  return answer;
}

Node* Builder::append_access(Op op, Rep rep, Address address, Node* value) {
  address = normalized(address);
  std::array<Node*, 3> inputs = {address.start};
  std::size_t count = 1;
  if (address.index != nullptr) inputs[count++] = address.index;
  if (value != nullptr) inputs[count++] = value;
  Node* node = append(op, rep, std::span(inputs).first(count), address.offset);
  node->scale = address.scale;
  node->width = address.width;
  node->label = address.label;
  return node;
}

Node* Builder::pointer_to(Address address) {
  address = normalized(address);
  if (address.index == nullptr) return compute(Op::add, address.start, address.offset);
  const Fact::Question question{address.start, address.index, address.offset, Op::address, address.scale};
  if (Node* known = recall(question)) return known;
  address.label = nullptr;
  return remember(question, append_access(Op::address, Rep::word, address));
}

Node* Builder::load(Address address, Rep rep) {
  if (address.aliases == alias::untracked) return append_access(Op::load, rep, address);
  const Fact::Question question = question_for(address);
  if (Node* known = recall(question)) return known;
  return remember(question, append_access(Op::load, rep, address), address.aliases);
}

Node* Builder::recall(Address address) const { return recall(question_for(address)); }

void Builder::know(Address address, Node* value) { remember(question_for(address), value, address.aliases); }

std::optional<Boxed> Builder::recall_field(Node* table, Node* name) const {
  const Boxed value{recall(question_for_field(table, name, true)), recall(question_for_field(table, name, false))};
  return value.tag != nullptr && value.payload != nullptr ? std::optional(value) : std::nullopt;
}

// The table may gain the key, or be a dictionary.
void Builder::know_field(Node* table, Node* name, Boxed value, Aliases tags) {
  constexpr Aliases structure = alias::shape | alias::entries;
  remember(question_for_field(table, name, true), value.tag, tags | structure);
  remember(question_for_field(table, name, false), value.payload, alias::payloads_of(tags) | structure);
}

void Builder::store(Address address, Term stored) {
  Node* value = constant(stored);
  if (address.aliases == alias::untracked) {
    append_access(Op::store, Rep::none, address, value);
    return;
  }
  const Fact::Question question = question_for(address);
  const Node* old_value = recall(question);
  if (old_value == value) return;
  append_access(Op::store, Rep::none, address, value);

  // A place that is known to hold something else is another place.
  const bool was_constant = old_value != nullptr && old_value->is_constant();
  std::erase_if(path_.facts, [&](const Fact* fact) {
    if ((fact->aliases & address.aliases) == 0 || are_apart(fact->question, question)) return false;
    return !(was_constant && fact->question.op == Op::load && fact->answer->is_constant() &&
             fact->answer->value() != old_value->value());
  });
  if (Changes* changes = path_.loop_changes()) changes->aliases |= address.aliases;
  remember(question, value, address.aliases);
}

void Builder::clobber(Aliases aliases) {
  std::erase_if(path_.facts, [&](const Fact* fact) { return (fact->aliases & aliases) != 0; });
  if (Changes* changes = path_.loop_changes()) changes->aliases |= aliases;
}

Node* Builder::count_down(Address address, int amount, std::optional<ExitReason> reason) {
  Node* node = append_access(Op::count_down, Rep::none, address, constant(amount));
  if (reason) node->exit = frame_state(*reason);
  return node;
}

Node* Builder::query(Op op, std::initializer_list<Node*> inputs, std::int64_t immediate, Aliases aliases) {
  const Fact::Question question{*inputs.begin(), inputs.end()[-1], immediate, op, 0};
  if (Node* known = recall(question)) return known;
  return remember(question, emit(op, inputs, immediate), aliases);
}

// A profiler's sample that falls into a helper is charged to the instruction that called it.
Node* Builder::call_address(std::intptr_t helper, Rep rep, std::initializer_list<Term> arguments) {
  List<Node*> inputs(pool);
  for (const Term argument : arguments) inputs.push_back(constant(argument));
  const Address helper_place = in_state(state.helper_place, "helper_place");
  if (state.number_place) store(helper_place, path_.place);
  Node* node = append(Op::call_helper, rep, inputs, helper);
  if (state.number_place) store(helper_place, 0);
  return node;
}

}  // namespace perigee::jit
