// The intrinsics of the table library.
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/intrinsics/intrinsics.h"
#include "vm/jit/builder/items.h"
#include "vm/jit/builder/lengths.h"
#include "vm/jit/runtime/helpers.h"

namespace perigee::jit::intrinsics {
namespace {

Node* expect_plain_list(Builder& b, const BuiltinCall& call, std::initializer_list<Metamethod> lacking) {
  Node* table = b.objects.materialize(call.expect(0, Tag::table));
  for (const Metamethod metamethod : lacking) expect_lacking(b, metatable_of(b, table), metamethod);
  return table;
}

}  // namespace

void table_insert(Builder& b, const BuiltinCall& call) {
  if (call.count != 2 || !call.has(0, Tag::table)) return;
  Node* table = expect_plain_list(b, call, {Metamethod::length, Metamethod::new_index});
  const Boxed value = b.objects.materialize(call.read(1));
  with_length(b, table, [&](Node* length) {
    append_item(b, table, b.compute(Op::add, length, 1), value, [&] { call.finish({}); });
  });
}

void table_remove(Builder& b, const BuiltinCall& call) {
  if (call.count != 1 || !call.has(0, Tag::table)) return;
  Node* table = expect_plain_list(b, call, {Metamethod::length, Metamethod::index});
  with_length(b, table, [&](Node* length) {
    const auto is_empty = [&] {
      b.guard(is_equal(length, 0));
      b.guard(is_equal(hash_part_of(b, table), 0));
      expect_lacking(b, metatable_of(b, table), Metamethod::new_index);
      call.finish({nil(b)});
    };
    b.when(!is_in_array(b, table, length), is_empty, odds::seldom);
    const ValueAddress item = item_address(b, table, length);
    const Boxed last = load_value(b, item);
    b.store(item.tag, Tag::nil);
    b.store(member::length_guess.of(array_of(b, table)), b.compute(Op::add, length, -1));
    call.finish({last});
  });
}

// For a whole list that has always had the same length.
void table_unpack(Builder& b, const BuiltinCall& call) {
  if (call.count != 1 || !call.has(0, Tag::table)) return;
  const VirtualObject* known = b.objects.find(b.stack[call.first].payload);
  if (known != nullptr && !known->is_closure() && known->owner->is(0) && has_no_holes(b, *known))
    finish_call(b, known->items);
  if (!b.feedback().unpacked_length || b.saw(Feedback::unpacked_length_varied)) return;
  const int length = *b.feedback().unpacked_length;

  Node* table = expect_plain_list(b, call, {Metamethod::length});
  b.guard(is_equal(b.call_helper(helpers::length, table), length));
  if (length != 0) b.guard(is_in_array(b, table, length));
  List<Boxed> items(b.pool);
  for (int key = 1; key <= length; ++key) {
    items.push_back(load_value(b, item_address(b, table, key)));
    b.guard(!has_tag(items.back().tag, Tag::nil));
  }
  finish_call(b, items);
}

}  // namespace perigee::jit::intrinsics
