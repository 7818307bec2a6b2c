// Where the parts of a new table lie in its cell, for code that makes one without calling Table's constructor.
// Offsets are in bytes, from the start of the cell.
#pragma once

#include <cstdint>

#include "vm/jit/code/object_header.h"
#include "vm/object/table.h"

namespace perigee::jit {

class TableImage {
 public:
  static constexpr std::int64_t word_size = sizeof(std::uint64_t);

  TableImage(Shape* shape, TableLayout layout) : shape_(shape), layout_(layout) {}

  // What Table::slots and Table::array point to. Each is 0 if the pointer is null.
  [[nodiscard]] std::int64_t slots() const { return layout_.slot_capacity != 0 ? slot(0) : 0; }
  [[nodiscard]] std::int64_t array() const {
    return layout_.array_capacity != 0 ? static_cast<std::int64_t>(layout_.array_offset()) + Table::array_header_size
                                       : 0;
  }

  // Indices count from 0.
  [[nodiscard]] static std::int64_t slot(std::int64_t index) {
    return std::int64_t{sizeof(Table)} + index * std::int64_t{sizeof(Value)};
  }
  [[nodiscard]] std::int64_t array_header() const { return array() - Table::array_header_size; }
  [[nodiscard]] std::int64_t item_payload(std::int64_t index) const { return array() + index * word_size; }
  // A tag is one byte, and the tags are padded with zeros to whole words.
  [[nodiscard]] std::int64_t item_tag(std::int64_t index) const { return item_payload(layout_.array_capacity) + index; }

  [[nodiscard]] std::int64_t first_word() const { return header_of<Table>(shape_, layout_); }

  // Goes through each word that a table needs whose fields and items are all nil. `set_constant` gets its offset and
  // its value, and `set_pointer` its offset and the offset that it points to.
  template <typename SetConstant, typename SetPointer>
  void describe_empty(SetConstant set_constant, SetPointer set_pointer) const {
    const auto point_inside = [&](std::int64_t pointer, std::int64_t target) {
      target != 0 ? set_pointer(pointer, target) : set_constant(pointer, 0);
    };
    set_constant(0, first_word());
    set_constant(offsetof(Table, shape), reinterpret_cast<std::intptr_t>(shape_));
    set_constant(offsetof(Table, metatable), 0);
    point_inside(offsetof(Table, slots), slots());
    point_inside(offsetof(Table, array), array());
    set_constant(offsetof(Table, hash), 0);
    for (int index = 0; index < shape_->slot_count; ++index) set_constant(slot(index) + offsetof(Value, tag), 0);
    if (array() != 0) set_constant(array_header(), 0);
    for (std::int64_t index = 0; index < layout_.array_capacity; index += word_size) set_constant(item_tag(index), 0);
  }

 private:
  Shape* shape_;
  TableLayout layout_;
};

}  // namespace perigee::jit
