// The constants of the function being generated. Each is there once, but for the later numbers of a huge function.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "compiler/bytecode/proto.h"
#include "compiler/support/arena.h"
#include "compiler/syntax/ast.h"

namespace perigee::front_end {

class ConstantPool {
 public:
  static constexpr int no_index = -1;

  explicit ConstantPool(Memory& memory) : constants_(memory), strings_(memory), others_(memory) {}

  // Makes every number be there once, whatever that costs.
  void never_repeat() { most_known_others_ = SIZE_MAX; }
  // Makes -0 and 0 one constant.
  void merge_zeros() { merges_zeros_ = true; }

  // Starts a function, in constant time.
  void reset() {
    other_count_ = 0;
    ++generation_;
  }

  // The index of the literal's constant, which is added if it is new. If the index is or would be above `max_index`,
  // nothing is added and the result is no_index.
  int find_or_add(const Literal& literal, int max_index) {
    const bool is_string = literal.kind == ExpressionKind::string;
    Slot& slot = is_string ? slot_of_string(*literal.string) : slot_of_other(literal);
    if (slot.generation == generation_) return slot.index <= max_index ? slot.index : no_index;
    if (constants_.size() > static_cast<std::size_t>(max_index)) return no_index;
    const auto index = static_cast<int>(constants_.size());
    constants_.push_back(constant_of(literal));
    if (is_string || other_count_ < most_known_others_) slot = {generation_, index};
    if (!is_string && other_count_ < most_known_others_) ++other_count_;
    return index;
  }

  // Ends the function.
  std::span<const Constant> move_to(Arena& arena) { return arena.take(constants_); }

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
      strings_.resize(std::size_t{symbol.id} + 64);
    return strings_[symbol.id];
  }

  static Constant constant_of(const Literal& literal);
  [[nodiscard]] std::uint64_t bits_of(const Constant& constant) const;
  Slot& slot_of_other(const Literal& literal);
  void grow_others();

  Buffer<Constant> constants_;
  Buffer<Slot> strings_;       // by symbol
  Buffer<HashedSlot> others_;  // a hash table with open addressing
  std::size_t other_count_ = 0;
  // A data file has millions of different numbers, and a table of them all would be as large as they are, and slow.
  std::size_t most_known_others_ = 1 << 15;
  std::uint32_t generation_ = 0;
  bool merges_zeros_ = false;
};

}  // namespace perigee::front_end
