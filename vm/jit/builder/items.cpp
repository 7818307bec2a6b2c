// Reading and writing tables by keys that are not constant strings.
#include <algorithm>

#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {
namespace {

// The index in a virtual table's array of a constant key.
std::optional<std::size_t> virtual_index(const VirtualObject* object, const Node* key) {
  if (object == nullptr || !key->is_constant() || key->value < 1 || key->value > std::ssize(object->items))
    return std::nullopt;
  return key->value - 1;
}

}  // namespace

Check Translator::is_in_array(Node* table, Node* key) {
  return is_below(compute(Op::add, key, -1), array_capacity_of(table));
}

Address Translator::item_address(Node* table, Node* key) {
  return {load({table, offsetof(Table, array)}, Width::word, memory::array), -8, key, 8};
}

Address Translator::item_tag_address(Node* table, Node* key) {
  Node* capacity = array_capacity_of(table);
  return {address({item_address(table, key).start, 0, capacity, 8}), -1, key};
}

Address Translator::length_guess_address(Node* table) {
  return {item_address(table, nullptr).start, -static_cast<std::int64_t>(Table::array_header_size)};
}

Boxed Translator::load_item(Node* table, Node* key, TagSet seen) {
  Node* tag = expect_tag(load(item_tag_address(table, key), Width::byte, memory::item_tag), seen);
  if (tag->is_constant() && !has_payload(*tag_of(tag))) return {tag};
  return {tag, load_payload(item_address(table, key), memory::item_payload, tag)};
}

// The table and the value are real.
void Translator::store_item(Node* table, Node* key, Boxed value) {
  if (value.payload != nullptr) store(item_address(table, key), Width::word, memory::item_payload, value.payload);
  store(item_tag_address(table, key), Width::byte, memory::item_tag, value.tag);
  write_barrier(table, value);
}

void Translator::expect_in_array(Node* table, Node* key) {
  const Check is_inside = is_in_array(table, key);
  if (decide(is_inside) || loops_.empty() || !loops_.back()->guard_all_turns(is_inside)) guard(is_inside);
}

// Whether the key in that slot has always had the value of an integer.
bool Translator::is_whole_key(int index) {
  const TagSet tags = tags_in(index, feedback().operands[1]);
  return tags.is_only(Tag::integer) || (tags.is_within(number_tags) && !feedback().saw(Feedback::had_fractional_key));
}

void Translator::for_each_whole_key(int index, Callback<Node*> build_case) {
  for_each_tag(index, tags_in(index, feedback().operands[1]), [&](Boxed key) { build_case(to_integer(key)); });
}

// Raw.
void Translator::get_item(Node* table, Node* key, TagSet seen, bool may_be_outside, Callback<Boxed> found) {
  const VirtualObject* known = find_object(table);
  if (const std::optional<std::size_t> index = virtual_index(known, key)) return found(current(known->items[*index]));
  table = real(table);
  const auto outside = [&] { get_entry(table, integer(key), seen, found); };
  if (!may_be_outside && decide(is_in_array(table, key)) != false) {
    expect_in_array(table, key);
  } else if (!when(!is_in_array(table, key), outside, feedback().saw(Feedback::in_array) ? 0.2F : 0.9F)) {
    return;
  }
  found(load_item(table, key, seen));
}

void Translator::translate_get_index() {
  const int object = slot_at(pc_->b);
  const int key_slot = slot_at(pc_->c);
  const bool is_constant_key = pc_->plain == Opcode::get_item;
  if (!tags_in(object, feedback().operands[0]).is_only(Tag::table)) return detour();
  Node* table = expect(object, Tag::table);
  const auto read_key = [&] { return is_constant_key ? operand_constant() : read(key_slot); };
  if (feedback().saw(Feedback::called_metamethod))
    return inline_access_metamethod(table, read_key()) ? void() : detour();
  if (feedback().objects().targets.count != 0) {
    return get_by_helper({constant(Tag::table), table}, read_key(), [&](Boxed value) { finish_with(value); });
  }

  const auto finish = [&](Boxed value) {
    const Check is_nil = has_tag(value.tag, Tag::nil);
    if (!feedback().saw(Feedback::missed) && !decide(is_nil)) guard(!is_nil);
    if (decide(is_nil) != false) expect_no_metamethod(table, Metamethod::index);
    finish_with(value);
  };
  const auto get_by_integer = [&](Node* key) {
    get_item(table, key, feedback().result, feedback().saw(Feedback::outside_array), finish);
  };
  if (is_constant_key) return get_by_integer(operand_constant().payload);
  if (is_whole_key(key_slot)) return for_each_whole_key(key_slot, get_by_integer);

  table = real(table);
  const TagSet tags = tags_in(key_slot, feedback().operands[1]);
  if (tags.is_only(Tag::short_string)) return get_by_computed_name(table, expect(key_slot, Tag::short_string), finish);
  if (has_plain_hash(tags)) {
    return get_entry(table, real(Boxed{constant(tags.first()), expect(key_slot, tags.first())}), feedback().result,
                     finish);
  }
  const Boxed key = read_key();
  finish(helper_result(call_helper(helpers::get, {table, key.tag, payload_word(key)}), feedback().result, false));
}

// Follows Table::note_nil_item. False if the path has ended.
bool Translator::note_if_nil(Node* table, Node* key, Boxed value) {
  const Check is_nil = has_tag(value.tag, Tag::nil);
  if (decide(is_nil) == false || (key->is_constant() && key->value > Table::last_noted_nil_item)) return true;
  if (!feedback().operands[2].has(Tag::nil) && !decide(is_nil)) {
    guard(!is_nil);
    return true;
  }
  table = real(table);
  List<Path> paths(pool);
  const auto go_past = [&] { paths.push_back(take_path()); };
  if (when(!is_nil, go_past) && when(!is_below(key, constant(Table::last_noted_nil_item + 1)), go_past, 0.9F) &&
      when(!is_in_array(table, key), go_past, 0.1F) &&
      when(!has_tag(load(item_tag_address(table, key), Width::byte, memory::item_tag), Tag::nil), go_past, 0.9F)) {
    call_helper(helpers::note_nil_item, {table, key});
    go_past();
  }
  return merge(std::move(paths));
}

// Raw.
void Translator::set_item(Node* table, Node* key, Boxed value, bool may_be_outside, Callback<> done) {
  if (state.dialect.gives_nil_values_a_place && !is_call(pc_->plain) && !note_if_nil(table, key, value)) return;
  if (const std::optional<std::size_t> index = virtual_index(find_object(current(table)), key)) {
    edit_object(table).items[*index] = current(value);
    return done();
  }
  table = real(table);
  value = current(real(value));
  const auto add = [&] {
    guard(!is_equal(call_helper(helpers::set, {table, constant(Tag::integer), key, value.tag, payload_word(value)}),
                    constant(0)),
          ExitReason::rare_case);
    clobber(memory::list);
    done();
  };
  const bool overwrites = !is_call(pc_->plain) && feedback().saw(Feedback::overwrote_entry);
  const auto outside = [&] { overwrites ? set_entry(table, integer(key), value, done, add) : add(); };
  if (!may_be_outside && decide(is_in_array(table, key)) != false) {
    expect_in_array(table, key);
  } else if (!when(!is_in_array(table, key), outside,
                   feedback().saw(Feedback::in_array) || is_call(pc_->plain) ? 0 : 0.9F)) {
    return;
  }
  store_item(table, key, value);
  done();
}

void Translator::translate_set_index() {
  const int object = slot_at(pc_->a);
  const int key_slot = slot_at(pc_->c);
  if (!tags_in(object, feedback().operands[0]).is_only(Tag::table)) return detour();
  Node* table = expect(object, Tag::table);
  const bool is_constant_key = pc_->plain == Opcode::set_item;
  const auto read_key = [&] {
    return is_constant_key ? integer(constant(static_cast<std::int64_t>(pc_->bits))) : read(key_slot);
  };
  if (feedback().saw(Feedback::called_metamethod))
    return inline_access_metamethod(table, read_key()) ? void() : detour();

  const auto set_by_integer = [&](Node* key) {
    expect_no_metamethod(table, Metamethod::new_index);
    set_item(table, key, read(slot_at(pc_->b)), feedback().saw(Feedback::outside_array), [&] { go_on(); });
  };
  if (is_constant_key) return set_by_integer(read_key().payload);
  if (is_whole_key(key_slot)) return for_each_whole_key(key_slot, set_by_integer);

  table = real(table);
  const Boxed value = real(read(slot_at(pc_->b)));
  const TagSet tags = tags_in(key_slot, feedback().operands[1]);
  if (tags.is_only(Tag::short_string)) return set_in_any_shape(table, expect(key_slot, Tag::short_string), value);
  if (!has_plain_hash(tags) || !feedback().saw(Feedback::overwrote_entry))
    return set_by_helper(table, read_key(), value);
  const Boxed key = real(Boxed{constant(tags.first()), expect(key_slot, tags.first())});
  set_entry(table, key, value, [&] { go_on(); }, [&] { set_by_helper(table, key, value); });
}

// For a table that has always had the same metatable, with a function as its __index or __newindex.
bool Translator::inline_access_metamethod(Node* table, Boxed key) {
  const Metamethod metamethod = info_of(pc_->plain).metamethod;
  const Cases<Target>& targets = feedback().objects().targets;
  auto* metatable = targets.is_usable() && targets.count == 1 ? static_cast<Table*>(targets.items[0].exact) : nullptr;
  const std::optional<Value> function =
      metatable != nullptr ? constant_metamethod(metatable, metamethod) : std::nullopt;
  if (!function || !function->is_closure()) return false;
  table = real(table);
  const Check has_it = is_equal(metatable_of(table), object_constant(metatable));
  if (!when(!has_it, [&] { detour(); }, 0.02F)) return true;

  // A proxy is usually empty.
  List<Path> lacking(pool);
  const auto lack = [&] { lacking.push_back(take_path()); };
  const bool is_name = tag_of(expect_tag(key.tag, feedback().operands[1])) == Tag::short_string;
  if (!is_name || when(is_equal(shape_of(table), object_constant(state.shapes.empty)), lack)) {
    const Boxed own = helper_result(call_helper(helpers::get, {table, key.tag, payload_word(key)}), {}, false);
    if (when(!has_tag(own.tag, Tag::nil), [&] { metamethod == Metamethod::index ? finish_with(own) : detour(); }))
      lack();
  }
  if (!merge(std::move(lacking))) return true;
  const Boxed object{constant(Tag::table), table};
  return metamethod == Metamethod::index ? inline_metamethod(*function, {object, key})
                                         : inline_metamethod(*function, {object, key, read(slot_at(pc_->b))});
}

void Translator::set_by_helper(Node* table, Boxed key, Boxed value) {
  expect_no_metamethod(table, Metamethod::new_index);
  raw_set_by_helper(table, key, value);
  go_on();
}

void Translator::raw_set_by_helper(Node* table, Boxed key, Boxed value) {
  Node* key_payload = payload_word(key);
  Node* payload = payload_word(value);
  Node* is_done = is_cached(pc_->plain) ? call_helper(helpers::set_field, {table, key_payload, value.tag, payload})
                                        : call_helper(helpers::set, {table, key.tag, key_payload, value.tag, payload});
  guard(!is_equal(is_done, constant(0)));
  const bool may_be_field = decide(has_tag(key.tag, Tag::short_string)) != false;
  clobber((may_be_field ? memory::shape | memory::slots | memory::fields | memory::entries : 0) |
          (tag_of(key.tag) == Tag::short_string ? 0 : memory::list));
}

bool Translator::has_no_holes(const VirtualObject& table) {
  return std::ranges::all_of(table.items, [&](Boxed item) { return decide(has_tag(item.tag, Tag::nil)) == false; });
}

// Follows Table::guessed_length, for a list that has kept its length or has grown by one.
void Translator::with_length(Node* table, Callback<Node*> use) {
  if (const VirtualObject* known = find_object(table); known != nullptr && has_no_holes(*known))
    return use(constant(std::ssize(known->items)));
  table = real(table);
  List<Path> unsure(pool);
  const auto ask = [&] { unsure.push_back(take_path()); };
  const auto lacks_item = [&](Node* key) {
    return has_tag(load_afresh(item_tag_address(table, key), Width::byte), Tag::nil);
  };
  const auto use_if_no_hash = [&](Node* length) {
    if (rarely(!is_equal(hash_part_of(table), constant(0)), ask)) use(length);
  };
  attempt([&] {
    Node* capacity = array_capacity_of(table);
    if (!when(is_equal(capacity, constant(0)), [&] { use_if_no_hash(constant(0)); }, 0.05F)) return;
    const Address guess_address = length_guess_address(table);
    Node* guess = load_afresh(guess_address, Width::four);
    const auto use_if_tiny = [&] {
      Node* first_tags = load_afresh({item_address(table, nullptr).start, 0, capacity, 8});
      Node* others = compute(Op::bit_or, compute(Op::shift_right, first_tags, 8), load_afresh(guess_address));
      if (!rarely(!is_equal(compute(Op::bit_or, others, hash_part_of(table)), constant(0)), ask)) return;
      Node* length = select(is_equal(first_tags, constant(0)), constant(0), constant(1));
      length->tags = TagSet::all();
      store_plainly(guess_address, length, Width::four);
      use(length);
    };
    if (!when(is_equal(guess, constant(0)), use_if_tiny, 0.05F) || !rarely(lacks_item(guess), ask)) return;
    if (!when(is_equal(guess, capacity), [&] { use_if_no_hash(guess); }, 0.2F)) return;
    Node* next = compute(Op::add, guess, 1);
    if (!when(lacks_item(next), [&] { use(guess); })) return;
    if (!rarely(is_equal(next, capacity), ask) || !rarely(!lacks_item(compute(Op::add, guess, 2)), ask)) return;
    store_plainly(guess_address, next, Width::four);
    use(next);
  });
  if (merge(std::move(unsure))) use(call_helper(helpers::length, {table}));
}

}  // namespace perigee::jit
