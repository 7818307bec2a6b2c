// The constants of the function being generated, each once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "compiler/bytecode/arena.h"
#include "compiler/bytecode/proto.h"
#include "compiler/syntax/ast.h"

namespace perigee::front_end {

class ConstantPool {
 public:
  static constexpr int no_index = -1;

  // Starts a function, in constant time.
  void reset() {
    literals_.clear();
    other_count_ = 0;
    ++generation_;
  }

  // The index of the literal's constant, which is added if it is new. If the index is or would be above `max_index`,
  // nothing is added and the result is no_index. The literal is a node of the function's tree.
  int find_or_add(const Literal& literal, int max_index) {
    const bool is_string = literal.kind == ExpressionKind::string;
    Slot& slot = is_string ? slot_of_string(*literal.string) : slot_of_other(literal);
    if (slot.generation == generation_) return slot.index <= max_index ? slot.index : no_index;
    if (literals_.size() > static_cast<std::size_t>(max_index)) return no_index;
    slot = {generation_, static_cast<int>(literals_.size())};
    literals_.push_back(&literal);
    if (!is_string) ++other_count_;
    return slot.index;
  }

  std::span<const Constant> copy_to(Arena& arena) const;

 private:
  // It is free unless it was filled for the current function.
  struct Slot {
    std::uint32_t generation = 0;
    int index = 0;
  };

  struct HashedSlot : Slot {
    std::uint32_t hash = 0;
  };

  Slot& slot_of_string(const Symbol& symbol) {
    if (symbol.id >= strings_.size()) [[unlikely]]
      strings_.resize(std::size_t{symbol.id} * 2 + 64);
    return strings_[symbol.id];
  }

  Slot& slot_of_other(const Literal& literal);
  void grow_others();

  std::vector<const Literal*> literals_;
  std::vector<Slot> strings_;       // by symbol
  std::vector<HashedSlot> others_;  // a hash table with open addressing
  std::size_t other_count_ = 0;
  std::uint32_t generation_ = 0;
};

}  // namespace perigee::front_end
