#include "compiler/codegen/constant_pool.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "compiler/support/hash_seed.h"

namespace perigee::front_end {

// Two constants that are not strings are the same if their kinds, C types and these bits are.
std::uint64_t ConstantPool::bits_of(const Constant& constant) const {
  switch (constant.kind) {
    case Constant::Kind::floating:
      return merges_zeros_ && constant.floating == 0 ? 0 : std::bit_cast<std::uint64_t>(constant.floating);
    case Constant::Kind::c_number:
    case Constant::Kind::integer: return static_cast<std::uint64_t>(constant.integer);
    case Constant::Kind::boolean: return constant.boolean ? 1 : 0;
    default: return 0;
  }
}

Constant ConstantPool::constant_of(const Literal& literal) {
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
    case ExpressionKind::int64:
    case ExpressionKind::uint64:
    case ExpressionKind::imaginary: constant.set_c_number(literal.c_number_type(), literal.integer); break;
    case ExpressionKind::string:
      constant.kind = Constant::Kind::string;
      constant.set_string(literal.string->text);
      break;
    default: constant.kind = Constant::Kind::boolean; constant.boolean = literal.kind == ExpressionKind::true_;
  }
  return constant;
}

ConstantPool::Slot& ConstantPool::slot_of_other(const Literal& literal) {
  if (other_count_ >= others_.size() / 4 * 3) grow_others();
  const Constant constant = constant_of(literal);
  const std::uint64_t bits = bits_of(constant);
  const auto hash = static_cast<std::uint32_t>(scramble(scramble(bits)) >> 32);
  for (std::size_t index = hash;; ++index) {
    HashedSlot& slot = others_[index & (others_.size() - 1)];
    if (slot.generation != generation_) {
      slot.hash = hash;
      return slot;
    }
    if (slot.hash != hash) continue;
    const Constant& present = constants_[slot.index];
    if (present.kind == constant.kind && present.length == constant.length && bits_of(present) == bits) return slot;
  }
}

void ConstantPool::grow_others() {
  const std::size_t size = std::max<std::size_t>(others_.size() * 2, 32);
  for (const HashedSlot& slot : std::exchange(others_, Buffer<HashedSlot>(others_.memory(), size))) {
    if (slot.generation != generation_) continue;
    std::size_t index = slot.hash & (size - 1);
    while (others_[index].generation == generation_) index = (index + 1) & (size - 1);
    others_[index] = slot;
  }
}

}  // namespace perigee::front_end
