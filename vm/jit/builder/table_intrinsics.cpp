// The intrinsics of the table library. intrinsics.cpp has the rules that they follow.
#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {

bool Translator::translate_unpack(int first) {
  const VirtualObject* known = find_object(slot(first).payload);
  if (known != nullptr && !known->is_closure() && known->owner->is(0) && has_no_holes(*known)) {
    finish_call(known->items);
    return true;
  }
  if (!feedback().unpacked_length || feedback().saw(Feedback::unpacked_length_varied)) return false;
  const int length = *feedback().unpacked_length;

  Node* table = real(expect(first, Tag::table));
  expect_lacking(metatable_of(table), Metamethod::length);
  guard(is_equal(call_helper(helpers::length, {table}), constant(length)));
  if (length != 0) guard(is_in_array(table, constant(length)));
  std::vector<Boxed> items;
  for (int key = 1; key <= length; ++key) {
    items.push_back(load_item(table, constant(key), {}));
    guard(!has_tag(items.back().tag, Tag::nil));
  }
  finish_call(items);
  return true;
}

bool Translator::translate_table_intrinsic(Intrinsic intrinsic, int first, int count) {
  const bool appends = intrinsic == Intrinsic::table_insert && count == 2;
  const bool pops = intrinsic == Intrinsic::table_remove && count == 1;
  if (!argument_tags(first, 0).is_only(Tag::table)) return false;
  if (intrinsic == Intrinsic::table_unpack) return count == 1 && translate_unpack(first);
  if (!appends && !pops) return false;

  Node* table = real(expect(first, Tag::table));
  const Boxed value = appends ? real(read(first + 1)) : nil();
  for (const Metamethod metamethod : {Metamethod::length, appends ? Metamethod::new_index : Metamethod::index}) {
    expect_lacking(metatable_of(table), metamethod);
  }
  with_length(table, [&](Node* length) {
    if (appends) return set_item(table, compute(Op::add, length, 1), value, true, [&] { finish_call({}); });
    const auto is_empty = [&] {
      guard(is_equal(length, constant(0)));
      guard(is_equal(hash_part_of(table), constant(0)));
      expect_lacking(metatable_of(table), Metamethod::index);
      expect_lacking(metatable_of(table), Metamethod::new_index);
      finish_call({nil()});
    };
    if (!when(!is_in_array(table, length), is_empty, 0.05F)) return;
    const Boxed last = load_item(table, length, {});
    store(item_tag_address(table, length), Width::byte, memory::item_tag, constant(Tag::nil));
    store_plainly({item_address(table, length).start, -static_cast<std::int64_t>(Table::array_header_size)},
                  compute(Op::add, length, -1), Width::four);
    finish_call({last});
  });
  return true;
}

}  // namespace perigee::jit
