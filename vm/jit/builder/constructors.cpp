#include "vm/jit/builder/constructors.h"

#include <algorithm>

#include "compiler/dialect/tables.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"

namespace perigee::jit {
namespace {

[[noreturn]] void set_list_in_array(Builder& b, int list, int count) {
  if (count == 0) fall_back(b);
  Node* table = expect(b, list, Tag::table);
  b.when(!is_equal(array_capacity_of(b, table), count), [&] { fall_back(b); }, odds::seldom);
  for (int key = 1; key <= count; ++key) b.objects.materialize(b.stack.read(list + key));
  for (int key = 1; key <= count; ++key) {
    store_value(b, item_address(b, table, key), b.stack.read(list + key));
    write_barrier(b, table, b.stack.read(list + key));
  }
  const auto size = static_cast<std::uint32_t>(count);
  b.store(member::array_header.of(array_of(b, table)), ArrayHeader::constructed(size, b.state.dialect).word());
  go_on(b);
}

}  // namespace

void translate_new_table(Builder& b) {
  const TableSite& site = TableSite::of(b.pc());
  const TableLayout layout = TableLayout::plan(site.fields, site.items);
  if (layout.slot_capacity != site.fields || layout.array_capacity != site.items) fall_back(b);

  VirtualObject table{
      .constructor = b.pc(), .shape = b.pc()->shape, .slot_capacity = site.fields, .owner = b.constant(0)};
  table.slots = b.graph.arena.make_array<Boxed>(table.shape->slot_count);
  table.items = b.graph.arena.make_array<Boxed>(site.items);
  std::ranges::fill(table.slots, nil(b));
  std::ranges::fill(table.items, nil(b));
  b.object_constant(table.shape);
  finish_with(b, boxed(b, Tag::table, b.objects.add(table)));
}

void translate_set_list(Builder& b) {
  const int list = b.slot_at(b.pc()->a);
  const std::optional<int> end = expect_list_end(b, b.pc()->b);
  const auto count = static_cast<std::size_t>(end.value_or(0) - list - 1);
  if (!end || b.pc()->items_before != 0 || count > Table::largest_guessed_array) fall_back(b);
  // In some dialects, a last value of nil makes the length a matter for a search.
  if (count != 0 && !rule::length_steps_back(b.state.dialect))
    b.when(has_tag(b.stack.read_tag(*end - 1), Tag::nil), [&] { fall_back(b); }, odds::seldom);
  const VirtualObject* known = b.objects.find(b.stack[list].payload);
  if (known == nullptr) set_list_in_array(b, list, static_cast<int>(count));

  const auto is_absent = [](const Boxed& item) { return tag_of(item.tag) == Tag::nil; };
  const std::span<const Boxed> dropped = known->items.subspan(std::min(count, known->items.size()));
  if (known->is_closure() || !std::ranges::all_of(dropped, is_absent)) fall_back(b);
  const std::span<Boxed> items = b.graph.arena.make_array<Boxed>(count);
  for (std::size_t index = 0; index < count; ++index) items[index] = b.stack.read(list + 1 + static_cast<int>(index));
  VirtualObject& table = b.objects.edit(known->identity);
  table.items = items;
  table.array_header = ArrayHeader::constructed(static_cast<std::uint32_t>(count), b.state.dialect).word();
  go_on(b);
}

// Sharing is never required, so this does it only where the class is known, or has always been the same.
void translate_share_metatable(Builder& b) {
  if (!b.code.uses(Optimization::shared_metatables)) go_on(b);
  const int callee = b.slot_at(b.pc()->a);
  const Node* function = tag_of(b.stack[callee].tag) == Tag::native_function ? b.stack[callee].payload : nullptr;
  const VirtualObject* fresh = b.objects.find(b.stack[callee + 2].payload);
  if (function == nullptr || !function->is_constant() ||
      function->as<NativeFunction>()->intrinsic != Intrinsic::set_metatable || b.code.counts_instructions) {
    go_on(b);
  }
  if (fresh == nullptr || fresh->slots.size() != 1 || fresh->shape->index_slot != 0 || !fresh->items.empty()) go_on(b);

  const Boxed index = b.current(fresh->slots[0]);
  if (index.payload == nullptr || index.payload->is_virtual() || b.decide(has_tag(index.tag, Tag::table)) == false)
    go_on(b);
  const bool is_known = index.payload->is_constant() && index.tag->is_constant();
  Object* its_class = is_known ? index.payload->as<Object>() : b.feedback().objects().table.object;
  if (its_class == nullptr || b.saw(Feedback::is_unpredictable)) go_on(b);
  if (Table* shared = b.state.shared_metatables.find(static_cast<Table*>(its_class))) {
    expect_unprotected(b, expect(b, callee + 1, Tag::table));
    b.guard(has_tag(index.tag, Tag::table));
    b.guard(is_equal(index.payload, b.object_constant(its_class)));
    b.stack.write(callee + 2, b.constant_value(shared));
  }
  go_on(b);
}

}  // namespace perigee::jit
