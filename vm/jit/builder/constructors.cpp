// Table constructors. The table starts as a virtual object, and stays one unless a call in the braces needs it stored.
#include <algorithm>

#include "vm/jit/builder/translator.h"

namespace perigee::jit {

void Translator::translate_new_table() {
  const TableSite& site = TableSite::of(pc_);
  const TableLayout layout = TableLayout::plan(site.fields, site.items);
  if (layout.slot_capacity != site.fields || layout.array_capacity != site.items) return detour();

  // Each exit has to describe all that are virtual, so a large literal is allocated as it goes.
  constexpr std::size_t most_virtual_objects = 24;
  if (path.objects.size() >= most_virtual_objects) drop_unreachable_objects();
  if (path.objects.size() >= most_virtual_objects) allocate_all();

  VirtualObject table{.shape = pc_->shape, .slot_capacity = site.fields, .owner = constant(0)};
  table.slots = graph.arena.make_array<Boxed>(pc_->shape->slot_count);
  table.items = graph.arena.make_array<Boxed>(site.items);
  std::ranges::fill(table.slots, nil());
  std::ranges::fill(table.items, nil());
  object_constant(pc_->shape);
  finish_with({constant(Tag::table), add_object(table)});
}

void Translator::translate_set_list() {
  const int list = slot_at(pc_->a);
  const std::optional<int> end = list_end_of(pc_->b);
  const auto count = static_cast<std::size_t>(end.value_or(0) - list - 1);
  if (!end || pc_->more.d != 0 || count > Table::largest_guessed_array) return detour();
  // In some dialects, a last value of nil makes the length a matter for a search.
  if (count != 0 && !state.dialect.length_steps_back &&
      !when(has_tag(read_tag(*end - 1), Tag::nil), [&] { detour(); }, 0.02F)) {
    return;
  }
  const VirtualObject* known = find_object(slot(list).payload);
  if (known == nullptr) return set_list_in_array(list, static_cast<int>(count));

  const auto is_absent = [](const Boxed& item) { return tag_of(item.tag) == Tag::nil; };
  const std::span<const Boxed> dropped = known->items.subspan(std::min(count, known->items.size()));
  if (known->is_closure() || !std::ranges::all_of(dropped, is_absent)) return detour();
  const std::span<Boxed> items = graph.arena.make_array<Boxed>(count);
  for (std::size_t index = 0; index < count; ++index) items[index] = read(list + 1 + static_cast<int>(index));
  VirtualObject& table = edit_object(known->identity);
  table.items = items;
  table.length_guess = static_cast<std::uint32_t>(count);
  go_on();
}

void Translator::set_list_in_array(int list, int count) {
  if (count == 0) return detour();
  Node* table = expect(list, Tag::table);
  if (!when(!is_equal(array_capacity_of(table), constant(count)), [&] { detour(); }, 0.05F)) return;
  for (int key = 1; key <= count; ++key) real(read(list + key));
  for (int key = 1; key <= count; ++key) store_item(table, constant(key), current(read(list + key)));
  const auto size = static_cast<std::uint32_t>(count);
  store_plainly(length_guess_address(table), constant(static_cast<std::int64_t>(ArrayHeader{size, size}.word())));
  go_on();
}

}  // namespace perigee::jit
