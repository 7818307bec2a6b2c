// What installed code takes for granted without a guard. The runtime reports each change that might break one of these
// (see CodeObserver), and the code is then invalidated. Dependencies::commit makes them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "vm/object/space.h"
#include "vm/object/table.h"

namespace perigee::jit {

struct Assumptions {
  // The table keeps its Watch, and so the slots of its keys.
  struct OnTable {
    [[nodiscard]] bool holds() const {
      return table->shape->watch == watch && (constant_slot == no_slot || !watch->changed[constant_slot]) &&
             (!is_on_structure || watch->is_structure_relied_on);
    }

    Table* table;
    Watch* watch;
    int constant_slot;     // or no_slot
    bool is_on_structure;  // the table gets no new key and no other metatable
  };

  [[nodiscard]] bool hold_for_tables() const { return std::ranges::all_of(tables, &OnTable::holds); }
  [[nodiscard]] bool hold_for_shapes(const ShapeTree& shapes) const {
    return std::ranges::all_of(with_slots_in_cell,
                               [&](const Shape* each) { return shapes.keeps_slots_in_cell(*each); });
  }
  [[nodiscard]] bool hold_for_metamethods(const ShapeTree& shapes) const {
    return (shapes.metamethods_in_use & absent_metamethods) == 0;
  }
  [[nodiscard]] bool refer_to(const Object* object) const { return std::ranges::binary_search(objects, object); }

  std::vector<OnTable> tables;
  std::vector<Shape*> with_slots_in_cell;
  std::vector<Object*> objects;          // all that the code refers to, sorted. The code does not keep them alive.
  std::uint32_t absent_metamethods = 0;  // no table has ever had these keys
  bool is_on_type_metatables = false;
};

}  // namespace perigee::jit
