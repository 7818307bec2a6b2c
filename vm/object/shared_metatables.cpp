#include "vm/object/shared_metatables.h"

#include "vm/object/table.h"

namespace perigee {
namespace {

constexpr int set_bits = 6;
// A program that keeps asking for its metatables gains nothing from sharing them.
constexpr std::uint32_t most_exposures = 100;

}  // namespace

Table* SharedMetatables::Entry::its_class() const {
  return metatable != nullptr ? metatable->slots[0].as_table() : nullptr;
}

void SharedMetatables::prepare(Space& space) {
  if (shape != nullptr) return;
  entries_.resize(2 << set_bits);
  shape = space.shapes.for_shared_metatables();
}

std::span<SharedMetatables::Entry, 2> SharedMetatables::places_of(const Table* its_class) {
  const std::size_t set = reinterpret_cast<std::uintptr_t>(its_class) * 0x9e3779b97f4a7c15 >> (64 - set_bits);
  return std::span(entries_).subspan(2 * set).first<2>();
}

SharedMetatables::Entry* SharedMetatables::entry_of(const Table* its_class) {
  const std::span<Entry, 2> places = places_of(its_class);
  if (places[0].metatable == nullptr && places[1].its_class() == its_class) std::swap(places[0], places[1]);
  const auto found = std::ranges::find(places, its_class, &Entry::its_class);
  return found != places.end() ? &*found : nullptr;
}

Table* SharedMetatables::find(const Table* its_class) {
  const Entry* entry = entry_of(its_class);
  return entry != nullptr && entry->exposures < most_exposures ? entry->metatable : nullptr;
}

Table* SharedMetatables::share(Space& space, Table* fresh) {
  const bool has_one_field = fresh->shape->slot_count == 1 && fresh->shape->index_slot == 0;
  if (!has_one_field || !fresh->slots[0].is_table() || fresh->array_capacity != 0 || fresh->hash != nullptr)
    return fresh;
  if (const Entry* entry = entry_of(fresh->slots[0].as_table()))
    return entry->exposures < most_exposures ? entry->metatable : fresh;
  fresh->shape = shape;
  space.write_barrier(*fresh, shape);
  places_of(fresh->slots[0].as_table())[1] = {fresh};
  return fresh;
}

void SharedMetatables::expose(Space& space, Table& object) {
  const Value its_class = object.metatable->slots[0];
  Table* own = new_table(space, 0, 1);
  own->set_field(space, space.name_of(Metamethod::index), its_class);
  object.change_metatable(space, own);
  if (Entry* entry = entry_of(its_class.as_table()); entry != nullptr && entry->exposures < most_exposures)
    ++entry->exposures;
}

}  // namespace perigee
