// The intrinsics of the table library.
#include "compiler/dialect/execution.h"
#include "compiler/dialect/tables.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/intrinsics/intrinsics.h"
#include "vm/jit/builder/items.h"
#include "vm/jit/builder/lengths.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit::intrinsics {
namespace {

Node* expect_plain_list(Builder& b, const BuiltinCall& call, std::initializer_list<Metamethod> lacking) {
  Node* table = b.objects.materialize(call.expect(0, Tag::table));
  for (const Metamethod metamethod : lacking) expect_lacking(b, metatable_of(b, table), metamethod);
  return table;
}

// For table.unpack with a range that is known.
void try_unpack_range(Builder& b, const BuiltinCall& call, const VirtualObject& list) {
  const auto constant_at = [&](int index) {
    const Boxed bound = call.read(index);
    return tag_of(bound.tag) == Tag::integer && bound.payload->is_constant() ? bound.payload->value() : -1;
  };
  const std::int64_t first = constant_at(1);
  const std::int64_t last = constant_at(2);
  if (first >= 1 && last >= first - 1 && last <= std::ssize(list.items))
    finish_call(b, list.items.subspan(first - 1, last - first + 1));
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

void table_pack(Builder& b, const BuiltinCall& call) {
  const auto count = static_cast<std::uint32_t>(call.count);
  if (count > Table::largest_guessed_array) return;
  const String* name = b.state.strings.characters['n'];
  Shape* shape = name != nullptr ? b.state.shapes.existing_child(b.state.shapes.empty, name) : nullptr;
  const TableLayout layout = TableLayout::plan(1, count);
  if (shape == nullptr || layout.slot_capacity != 1 || layout.array_capacity != count) return;
  // In some dialects, a last value of nil makes the length a matter for a search.
  if (count != 0 && !rule::length_steps_back(b.state.dialect)) {
    const Check ends_in_nil = has_tag(call.read(call.count - 1).tag, Tag::nil);
    if (b.decide(ends_in_nil) == true) return;
    b.guard(!ends_in_nil);
  }

  VirtualObject table{.shape = shape, .slot_capacity = 1, .owner = b.constant(0)};
  table.array_header = ArrayHeader::constructed(count, b.state.dialect).word();
  table.slots = b.graph.arena.make_array<Boxed>(1);
  table.slots[0] = b.constant_value(Value::integer(count));
  table.items = b.graph.arena.make_array<Boxed>(count);
  for (int index = 0; index < call.count; ++index) table.items[index] = call.read(index);
  b.object_constant(shape);
  call.finish({boxed(b, Tag::table, b.objects.add(table))});
}

void table_remove(Builder& b, const BuiltinCall& call) {
  if (call.count != 1 || !call.has(0, Tag::table)) return;
  Node* table = expect_plain_list(b, call, {Metamethod::length, Metamethod::index});
  with_length(b, table, [&](Node* length) {
    const auto is_empty = [&] {
      b.guard(is_equal(length, 0));
      b.guard(is_equal(hash_part_of(b, table), 0));
      expect_lacking(b, metatable_of(b, table), Metamethod::new_index);
      if (!rule::empty_list_removal_gives_nil(b.state.dialect)) call.finish({});
      call.finish({nil(b)});
    };
    b.when(!is_in_array(b, table, length), is_empty, odds::seldom);
    const ValueAddress item = item_address(b, table, length);
    const Boxed last = load_value(b, item);
    b.store(item.tag, Tag::nil);
    call.finish({last});
  });
}

// For a virtual list, or for a whole one that has always had the same length.
void table_unpack(Builder& b, const BuiltinCall& call) {
  if (!call.has(0, Tag::table)) return;
  const VirtualObject* known = b.objects.find(b.stack[call.first].payload);
  const bool is_plain = known != nullptr && !known->is_closure() && known->owner->is(0);
  if (is_plain && call.count == 3) try_unpack_range(b, call, *known);
  if (call.count != 1) return;
  if (is_plain && has_known_length(b, *known)) finish_call(b, measure_whole_list(b, *known));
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
