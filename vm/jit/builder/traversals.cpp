// One step of `ipairs` or of `next`, in a generic `for`.
//
// The instruction keeps a guess at the position after the control value, as Table::next_after does. If the entry
// before that position has this key, the guess is right, whichever table it was made for. The first step, holes and the
// borders between a table's parts are left to a helper.
#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"
#include "vm/jit/scratch.h"

namespace perigee::jit {

void Translator::finish_step(Boxed key, Boxed value) {
  write(slot_at(pc_->a), key);
  write(slot_at(pc_->a) + 1, value);
  go_on();
}

void Translator::step_through_list(Node* table) {
  Node* key = compute(Op::add, expect(slot_at(pc_->b) + 2, Tag::integer), 1);
  const auto finish_list = [&] {
    expect_no_metamethod(table, Metamethod::index);
    finish_step(nil(), nil());
  };
  const auto past_array = [&] {
    Node* hash = hash_part_of(table);
    const auto look_in_hash = [&] {
      guard(has_tag(helper_result(call_helper(helpers::get_integer, {table, key}), {}, false).tag, Tag::nil));
      finish_list();
    };
    if (rarely(!is_equal(hash, constant(0)), look_in_hash)) finish_list();
  };
  if (!when(!is_in_array(table, key), past_array, 0.05F)) return;
  if (!when(has_tag(load(item_tag_address(table, key), Width::byte, memory::item_tag), Tag::nil), finish_list, 0.05F))
    return;
  finish_step(integer(key), load_item(table, key, feedback().result));
}

void Translator::step_through_table(Node* table) {
  const int control = slot_at(pc_->b) + 2;
  // Each goes on with the paths that the one before has given up.
  const auto try_part = [&](Feedback::Event was_there, void (Translator::*step)(Node*, Callback<>)) {
    if (!feedback().saw(was_there) || tag_of(slot(control).tag) == Tag::nil) return true;
    List<Path> others(pool);
    attempt([&] { (this->*step)(table, [&] { others.push_back(take_path()); }); });
    return merge(std::move(others));
  };
  if (!try_part(Feedback::in_array, &Translator::step_through_array) ||
      !try_part(Feedback::had_shape, &Translator::step_through_slots) ||
      !try_part(Feedback::had_dictionary, &Translator::step_through_dictionary) ||
      !try_part(Feedback::in_hash_part, &Translator::step_through_hash_part)) {
    return;
  }
  const auto [key, value] = next_by_helper(table, read(control), address_constant(&pc_->more.d));
  if (when(has_tag(key.tag, Tag::nil), [&] { finish_step(nil(), nil()); }, 0.3F)) finish_step(expect_key(key), value);
}

std::pair<Boxed, Boxed> Translator::next_by_helper(Node* table, Boxed previous, Node* guess) {
  const Boxed key =
      helper_result(call_helper(pc_->plain == Opcode::iterator_call ? helpers::next_in_loop : helpers::next_entry,
                                {table, previous.tag, payload_word(previous), guess}),
                    {}, true);
  clobber(memory::hash);  // it may have killed keys
  Node* tag = load_afresh(in_state(&state.scratch[scratch::second_tag]));
  return {key, {tag, load_afresh(in_state(&state.scratch[scratch::second_payload]))}};
}

// Each key is the control value of the next step, and has been seen as that.
Boxed Translator::expect_key(Boxed key) {
  TagSet seen = feedback().operands[1];
  seen.remove(Tag::nil);
  return {expect_tag(key.tag, seen), key.payload};
}

void Translator::step_through_array(Node* table, Callback<> give_up) {
  const int control = slot_at(pc_->b) + 2;
  if (!when(!has_tag(read_tag(control), Tag::integer), give_up, 0.2F)) return;
  Node* previous = expect(control, Tag::integer);
  Node* key = compute(Op::add, previous, 1);
  if (!when(!is_less(constant(0), previous), give_up, 0.02F) || !when(!is_in_array(table, key), give_up, 0.1F)) return;
  const Boxed value = load_item(table, key, {});
  if (when(has_tag(value.tag, Tag::nil), give_up, 0.1F)) finish_step(integer(key), value);
}

void Translator::step_through_slots(Node* table, Callback<> give_up) {
  const Boxed control = read(slot_at(pc_->b) + 2);
  if (!when(!has_tag(control.tag, Tag::short_string), give_up, 0.1F)) return;
  const Address guess{address_constant(&pc_->more.d)};
  Node* position = load_afresh(guess, Width::four);
  Node* index = compute(Op::subtract, position, array_capacity_of(table));
  Node* count = slot_count_of(shape_of(table));
  if (!when(!is_below(compute(Op::add, index, -1), count), give_up, 0.05F)) return;
  Node* keys = load({shape_of(table), offsetof(Shape, key_list)}, Width::word, memory::constant);
  const auto key_at = [&](Node* each) { return load_afresh({keys, sizeof(KeyList), each, sizeof(void*)}); };
  if (!when(!is_equal(key_at(compute(Op::add, index, -1)), payload_word(control)), give_up, 0.05F)) return;

  const auto after_last_field = [&] {
    if (when(!is_null(hash_part_of(table)), give_up, 0.05F)) finish_step(nil(), nil());
  };
  if (!when(is_equal(index, count), after_last_field, 0.2F)) return;
  const Address slot = slot_address(table, index);
  Node* tag = load_afresh(tag_in(slot));
  if (!when(has_tag(tag, Tag::nil), give_up, 0.05F)) return;
  store_plainly(guess, compute(Op::add, position, 1), Width::four);
  Node* key = key_at(index);
  finish_step({constant(Tag::short_string), key}, {tag, load_afresh(slot)});
}

void Translator::step_through_dictionary(Node* table, Callback<> give_up) {
  if (!when(!is_dictionary(table), give_up, 0.1F)) return;
  if (!when(!has_tag(read_tag(slot_at(pc_->b) + 2), Tag::short_string), give_up, 0.1F)) return;
  Node* part = load({table, offsetof(Table, dictionary)}, Width::word, memory::slots);
  step_through_entries(part, give_up);
}

void Translator::step_through_hash_part(Node* table, Callback<> give_up) {
  if (!when(is_null(hash_part_of(table)), give_up, 0.1F)) return;
  step_through_entries(hash_part_of(table), give_up);
}

// The part itself knows where a loop is: see HashPart::next_in_loop.
void Translator::step_through_entries(Node* part, Callback<> give_up) {
  const Boxed control = read(slot_at(pc_->b) + 2);
  const auto unless = [&](Check check) { return when(!check, give_up, 0.02F); };
  const Address next{part, offsetof(HashPart, loop.next)};
  Node* index = load_afresh(next, Width::four);
  if (!unless(is_less(constant(0), index)) ||
      !unless(is_less(index, load_afresh({part, offsetof(HashPart, loop.end)}, Width::four)))) {
    return;
  }
  Node* last_bucket = load_afresh({part, offsetof(HashPart, bucket_mask)}, Width::four);
  Node* entries = address({part, sizeof(HashPart) + sizeof(std::uint32_t), last_bucket, sizeof(std::uint32_t)});
  Node* entry = compute(Op::add, entries, compute(Op::multiply, index, sizeof(HashEntry)));
  const auto read_at = [&](int distance, std::size_t member, Width width) {
    return load_afresh({entry, distance * std::int64_t{sizeof(HashEntry)} + static_cast<std::int64_t>(member)}, width);
  };
  if (!unless(is_equal(read_at(-1, offsetof(HashEntry, key_bits), Width::word), payload_word(control))) ||
      !unless(is_equal(read_at(-1, offsetof(HashEntry, key_tag), Width::byte), current(control.tag)))) {
    return;
  }
  // An integer key that has been emptied may have moved to the array.
  if (decide(has_tag(control.tag, Tag::integer)) != false &&
      !unless(!has_tag(read_at(-1, offsetof(HashEntry, value_tag), Width::byte), Tag::nil))) {
    return;
  }
  Node* tag = read_at(0, offsetof(HashEntry, value_tag), Width::byte);
  if (!unless(!has_tag(tag, Tag::nil))) return;
  Node* key_tag = read_at(0, offsetof(HashEntry, key_tag), Width::byte);
  const Boxed key = expect_key({key_tag, read_at(0, offsetof(HashEntry, key_bits), Width::word)});
  store_plainly(next, compute(Op::add, index, 1), Width::four);
  finish_step(key, {tag, read_at(0, offsetof(HashEntry, value_bits), Width::word)});
}

}  // namespace perigee::jit
