// Fields of tables whose shape the code cannot know, or under keys that it cannot. The code searches the shape itself,
// as far as the first place where Shape::find looks, and asks a helper if another key is there.
#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {

// Goes on where the shape has the key, and gives the address of its slot. Nothing if the path has ended.
std::optional<Address> Translator::search_shape(Node* table, Node* key, ShapeSearch& search) {
  const auto absent = [&] { search.absent.push_back(take_path()); };
  const auto unsure = [&] { search.unsure.push_back(take_path()); };
  Node* shape = shape_of(table);
  Node* hash = hash_of_string(key);
  Node* filter = load({shape, offsetof(Shape, key_filter)}, Width::word, memory::constant);
  Node* filter_bit = compute(Op::shift_left, constant(1), compute(Op::shift_right, hash, Shape::filter_shift));
  const auto filtered_out = [&] {
    if (rarely(is_equal(shape, object_constant(state.shapes.dictionary)), unsure)) absent();
  };
  if (!when(are_disjoint(filter, filter_bit), filtered_out, 0.3F)) return std::nullopt;

  Node* list = load({shape, offsetof(Shape, key_list)}, Width::word, memory::constant);
  Node* capacity = load({list, offsetof(KeyList, capacity)}, Width::two, memory::constant);
  Node* mask = compute(Op::add, compute(Op::multiply, capacity, KeyList::index_places_per_key), -1);
  Node* places = address({list, sizeof(KeyList), capacity, sizeof(void*)});
  Node* index = load_afresh({places, 0, compute(Op::bit_and, mask, hash)}, Width::byte);
  if (!rarely(!is_below(index, slot_count_of(shape)), absent)) return std::nullopt;
  if (!rarely(!is_equal(load_afresh({list, sizeof(KeyList), index, sizeof(void*)}), key), unsure)) return std::nullopt;
  return slot_address(table, index);
}

// A key that is not a constant may be any of those for which something is known.
Boxed Translator::load_field(Address slot, Node* key, TagSet seen) {
  if (key->is_constant()) return load_value(slot, aliases_of(key->as<String>()), seen);
  Node* tag = expect_tag(load_afresh(tag_in(slot)), seen);
  return {tag, load_afresh(slot, Width::word, tag_of(tag) == Tag::floating ? Rep::floating : Rep::word)};
}

// Raw. `found` may be given nil.
void Translator::get_from_any_shape(Node* table, Node* key, TagSet seen, Callback<Boxed> found, Callback<> if_absent,
                                    Callback<> if_unsure) {
  ShapeSearch search(pool);
  attempt([&] {
    if (const std::optional<Address> slot = search_shape(table, key, search)) found(load_field(*slot, key, seen));
  });
  if (merge(std::move(search.absent))) attempt(if_absent);
  if (merge(std::move(search.unsure))) if_unsure();
}

// Raw, for a short string that the instruction does not name.
void Translator::get_by_computed_name(Node* table, Node* key, Callback<Boxed> found) {
  const TagSet seen = feedback().result;
  const auto in_dictionary = [&] { get_entry(table, {constant(Tag::short_string), key}, seen, found); };
  if (!feedback().saw(Feedback::had_shape)) return in_dictionary();
  if (feedback().saw(Feedback::had_dictionary) && !when(is_dictionary(table), in_dictionary)) return;
  get_from_any_shape(
      table, key, seen, found, [&] { feedback().saw(Feedback::missed) ? found(nil()) : exit(ExitReason::wrong_guess); },
      [&] { found(helper_result(call_helper(helpers::get_field, {table, key}), seen, false)); });
}

// For objects of too many classes: looks in the table that is the __index, and leaves a longer chain to a helper.
void Translator::get_from_any_class(Boxed object, Node* metatable, String* key, Callback<Boxed> found) {
  if (feedback().saw(Feedback::called_metamethod)) return detour();
  ShapeSearch search(pool);
  const auto unsure = [&] { search.unsure.push_back(take_path()); };
  attempt([&] {
    if (!rarely(is_null(metatable), unsure)) return;
    Node* index = load({shape_of(metatable), offsetof(Shape, index_slot)}, Width::two, memory::constant);
    if (!rarely(!is_below(index, constant(most_slots)), unsure)) return;
    const Boxed handler = load_value(slot_address(metatable, index), aliases_of(state.name_of(Metamethod::index)), {});
    if (!rarely(!has_tag(handler.tag, Tag::table), unsure)) return;
    const std::optional<Address> slot = search_shape(handler.payload, object_constant(key), search);
    if (!slot) return;
    const Boxed value = load_value(*slot, aliases_of(key), {});
    if (rarely(has_tag(value.tag, Tag::nil), unsure)) found({expect_tag(value.tag, feedback().result), value.payload});
  });
  std::ranges::move(search.absent, std::back_inserter(search.unsure));
  if (merge(std::move(search.unsure))) get_by_helper(object, constant_value(key), found);
}

// The key is a short string. Adding one is left to a helper.
void Translator::set_in_any_shape(Node* table, Node* key, Boxed value) {
  const Boxed name{constant(Tag::short_string), key};
  const auto by_helper = [&] { set_by_helper(table, name, value); };
  const auto in_dictionary = [&] { set_entry(table, name, value, [&] { go_on(); }, by_helper); };
  if (!feedback().saw(Feedback::overwrote_entry)) return by_helper();
  if (!feedback().saw(Feedback::had_shape)) return in_dictionary();
  if (feedback().saw(Feedback::had_dictionary) && !when(is_dictionary(table), in_dictionary)) return;

  ShapeSearch search(pool);
  attempt([&] {
    const std::optional<Address> slot = search_shape(table, key, search);
    if (!slot || !rarely(!is_unwatched(table), [&] { search.unsure.push_back(take_path()); })) return;
    expect_no_metamethod(table, Metamethod::new_index);
    const Boxed stored = current(value);
    if (key->is_constant()) {
      store_value(*slot, aliases_of(key->as<String>()), stored);
    } else {
      if (stored.payload != nullptr) store_plainly(*slot, stored.payload);
      store_plainly(tag_in(*slot), stored.tag);
      clobber(memory::fields);
    }
    write_barrier(table, stored);
    go_on();
  });
  std::ranges::move(search.absent, std::back_inserter(search.unsure));
  if (merge(std::move(search.unsure))) by_helper();
}

}  // namespace perigee::jit
