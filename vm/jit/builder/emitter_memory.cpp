// Loads and stores, and the facts that make many of them unnecessary.
#include <algorithm>
#include <ranges>

#include "vm/jit/builder/emitter.h"
#include "vm/jit/scratch.h"

namespace perigee::jit {
namespace {

// Older facts are forgotten. That bounds the time of a search, and how long a value is kept in a register.
constexpr std::size_t most_facts = 160;

Fact::Question question_for(Address address, Width width) {
  return {address.start, address.index, address.offset, Op::load,
          static_cast<std::uint8_t>(static_cast<int>(width) * 16 + address.scale)};
}

bool is_small(std::int64_t number) { return number > -(1 << 24) && number < 1 << 24; }

bool has_small_addend(const Node* node) {
  return node->op == Op::add && node->inputs[1]->is_constant() && is_small(node->inputs[1]->value);
}

// Whether two accesses of one class are certainly to different places.
bool are_apart(const Fact::Question& a, const Fact::Question& b) {
  if (a.op != Op::load) return false;
  if (a.first == b.first) return a.second == b.second && a.variant == b.variant && a.detail != b.detail;
  const auto is_own_object = [](const Node* node) { return node->op == Op::allocate || node->is_constant(); };
  return is_own_object(a.first) && is_own_object(b.first) &&
         (a.first->op == Op::allocate || b.first->op == Op::allocate);
}

}  // namespace

Node* Emitter::recall(const Fact::Question& question) const {
  for (const Fact* fact : path.facts | std::views::reverse) {
    if (fact->question == question) return fact->answer;
  }
  return nullptr;
}

void Emitter::remember(const Fact::Question& question, Node* answer, Aliases aliases) {
  if (path.facts.size() == most_facts) path.facts.erase(path.facts.begin(), path.facts.begin() + most_facts / 4);
  path.facts.push_back(pool.make<Fact>(question, answer, aliases, ++fact_count_));
}

Address Emitter::simplified(Address address) {
  if (has_small_addend(address.start)) {
    address.offset += address.start->inputs[1]->value;
    address.start = address.start->inputs[0];
  }
  if (address.index != nullptr && has_small_addend(address.index)) {
    address.offset += address.index->inputs[1]->value * address.scale;
    address.index = address.index->inputs[0];
  }
  if (address.index != nullptr && address.index->is_constant() && is_small(address.index->value)) {
    return {address.start, address.offset + address.index->value * address.scale};
  }
  return address;
}

Node* Emitter::append_access(Op op, Rep rep, Address address, Width width, Node* value) {
  std::array<Node*, 3> inputs = {address.start};
  std::size_t count = 1;
  if (address.index != nullptr) inputs[count++] = address.index;
  if (value != nullptr) inputs[count++] = value;
  Node* node = append(op, rep, std::span(inputs).first(count));
  node->value = address.offset;
  node->scale = address.scale;
  node->width = width;
  return node;
}

Node* Emitter::address(Address address) {
  address = simplified(address);
  if (address.index == nullptr) return compute(Op::add, address.start, address.offset);
  const Fact::Question question{address.start, address.index, address.offset, Op::address, address.scale};
  if (Node* known = recall(question)) return known;
  Node* node = append_access(Op::address, Rep::word, address, Width::word);
  remember(question, node);
  return node;
}

Node* Emitter::load(Address address, Width width, Aliases aliases, Rep rep) {
  const Fact::Question question = question_for(simplified(address), width);
  if (Node* known = recall(question)) return known;
  Node* node = load_afresh(address, width, rep);
  remember(question, node, aliases);
  return node;
}

// A store of nil or of a boolean leaves the old payload in its place, so what is known of that may not fit the tag.
Node* Emitter::load_payload(Address address, Aliases aliases, const Node* tag) {
  const std::optional<Tag> known = tag_of(tag);
  Node* payload = load(address, Width::word, aliases, known == Tag::floating ? Rep::floating : Rep::word);
  return !known || fits(*known, payload) ? payload : load_afresh(address);
}

void Emitter::know(Address address, Width width, Aliases aliases, Node* value) {
  remember(question_for(simplified(address), width), value, aliases);
}

Node* Emitter::load_afresh(Address address, Width width, Rep rep) {
  return append_access(Op::load, rep, simplified(address), width);
}

void Emitter::store(Address address, Width width, Aliases aliases, Node* value) {
  const Fact::Question question = question_for(simplified(address), width);
  const Node* old_value = recall(question);
  if (old_value == value) return;
  store_plainly(address, value, width);

  // A place that is known to hold something else is another place.
  const bool was_constant = old_value != nullptr && old_value->is_constant();
  std::erase_if(path.facts, [&](const Fact* fact) {
    if ((fact->aliases & aliases) == 0 || are_apart(fact->question, question)) return false;
    return !(was_constant && fact->question.op == Op::load && fact->answer->is_constant() &&
             fact->answer->value != old_value->value);
  });
  if (changes() != nullptr) changes()->aliases |= aliases;
  remember(question, value, aliases);
}

void Emitter::store_plainly(Address address, Node* value, Width width) {
  append_access(Op::store, Rep::none, simplified(address), width, value);
}

void Emitter::clobber(Aliases aliases) {
  std::erase_if(path.facts, [&](const Fact* fact) { return (fact->aliases & aliases) != 0; });
  if (changes() != nullptr) changes()->aliases |= aliases;
}

Address Emitter::in_state(const void* member) const { return {state_node_, scratch::offset_in(state, member)}; }

Address Emitter::address_of_slot(int index) const {
  return {base_node_, (index - root_base) * std::int64_t{sizeof(Value)}};
}

std::pair<Aliases, Aliases> Emitter::aliases_of(const String* key) {
  // By the order of first use and not by hash, so that the code is the same on every run.
  const auto position = std::ranges::find(known_keys, key) - known_keys.begin();
  if (position == std::ssize(known_keys)) known_keys.push_back(key);
  const Aliases tag = Aliases{1} << (memory::first_field_bit + position * 2 % (64 - memory::first_field_bit));
  return {tag, tag << 1};
}

Node* Emitter::metamethods_of(Node* metatable) {
  if (metatable->is(0)) return metatable;
  const Fact::Question question{metatable, nullptr, 0, Op::metamethods, 0};
  if (Node* known = recall(question)) return known;
  Node* node = append(Op::metamethods, Rep::word, {metatable});
  remember(question, node, memory::shape);
  return node;
}

Node* Emitter::hash_of_string(Node* string) {
  return string->is_constant() ? constant(string->as<String>()->hash)
                               : load({string, offsetof(String, hash)}, Width::four, memory::constant);
}

Node* Emitter::find_entry(Node* part, Tag key_tag, Node* key) {
  const Fact::Question question{part, key, static_cast<std::int64_t>(key_tag), Op::find_entry, 0};
  if (Node* known = recall(question)) return known;
  Node* hash = nullptr;
  if (key_tag == Tag::short_string) {
    hash = hash_of_string(key);
  } else {
    // HashPart::hash_bits
    const auto factor = static_cast<std::int64_t>(HashPart::mixing_factor);
    Node* folded = compute(Op::bit_xor, compute(Op::multiply_high, key, factor), compute(Op::multiply, key, factor));
    hash = compute(Op::shift_right, compute(Op::multiply, folded, factor), 32);
  }
  Node* entry = append(Op::find_entry, Rep::word, {part, hash, key});
  entry->value = static_cast<std::int64_t>(key_tag);
  remember(question, entry, memory::hash);
  return entry;
}

void Emitter::note_helper_place(std::uint32_t number) {
  if (state.number_place) store_plainly(in_state(&state.helper_place), constant(number), Width::four);
}

// Nothing collects while compiled code runs, so an object that it has allocated is not armed.
void Emitter::write_barrier(Node* owner, Boxed value) {
  if (owner->op == Op::allocate || value.payload == nullptr || !value.tag->tags.has_collectable()) return;
  append(Op::barrier, Rep::none, {owner, value.tag, as_word(value.payload)});
}

}  // namespace perigee::jit
