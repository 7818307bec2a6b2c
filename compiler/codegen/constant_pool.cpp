#include "compiler/codegen/constant_pool.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace perigee::front_end {
namespace {

Constant constant_of(const Literal& literal) {
  Constant constant;
  switch (literal.kind) {
    case ExpressionKind::nil: break;
    case ExpressionKind::integer:
      constant.kind = Constant::Kind::integer;
      constant.integer = literal.integer;
      break;
    case ExpressionKind::floating:
      constant.kind = Constant::Kind::floating;
      constant.floating = literal.floating;
      break;
    case ExpressionKind::string:
      constant.kind = Constant::Kind::string;
      constant.string = literal.string->text;
      break;
    default: constant.kind = Constant::Kind::boolean; constant.boolean = literal.kind == ExpressionKind::true_;
  }
  return constant;
}

// Two literals that are not strings are the same if their kinds and these bits are.
std::uint64_t bits_of(const Literal& literal) {
  if (literal.kind == ExpressionKind::floating) return std::bit_cast<std::uint64_t>(literal.floating);
  return literal.kind == ExpressionKind::integer ? static_cast<std::uint64_t>(literal.integer) : 0;
}

}  // namespace

std::span<const Constant> ConstantPool::copy_to(Arena& arena) const {
  const std::span<Constant> constants = arena.make_array<Constant>(literals_.size());
  std::ranges::transform(literals_, constants.begin(), [](const Literal* literal) { return constant_of(*literal); });
  return constants;
}

ConstantPool::Slot& ConstantPool::slot_of_other(const Literal& literal) {
  if (other_count_ >= others_.size() / 4 * 3) grow_others();
  const std::uint64_t bits = bits_of(literal);
  const auto hash = static_cast<std::uint32_t>(scramble(scramble(bits)) >> 32);
  for (std::size_t index = hash;; ++index) {
    HashedSlot& slot = others_[index & (others_.size() - 1)];
    if (slot.generation != generation_) {
      slot.hash = hash;
      return slot;
    }
    if (slot.hash != hash) continue;
    const Literal& present = *literals_[slot.index];
    if (present.kind == literal.kind && bits_of(present) == bits) return slot;
  }
}

void ConstantPool::grow_others() {
  const std::size_t size = std::max<std::size_t>(others_.size() * 2, 32);
  for (const HashedSlot& slot : std::exchange(others_, std::vector<HashedSlot>(size))) {
    if (slot.generation != generation_) continue;
    std::size_t index = slot.hash & (size - 1);
    while (others_[index].generation == generation_) index = (index + 1) & (size - 1);
    others_[index] = slot;
  }
}

}  // namespace perigee::front_end
