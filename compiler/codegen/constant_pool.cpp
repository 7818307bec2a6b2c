#include "compiler/codegen/constant_pool.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace perigee {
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

// Two constants that are not strings are the same if their kinds and these bits are.
std::uint64_t bits_of(const Constant& constant) {
  switch (constant.kind) {
    case Constant::Kind::boolean: return constant.boolean ? 1 : 0;
    case Constant::Kind::integer: return static_cast<std::uint64_t>(constant.integer);
    case Constant::Kind::floating: return std::bit_cast<std::uint64_t>(constant.floating);
    default: return 0;
  }
}

}  // namespace

ConstantPool::Slot& ConstantPool::slot_of_other(const Literal& literal) {
  if (other_count_ >= others_.size() / 2) {
    const std::size_t size = std::max<std::size_t>(others_.size() * 2, 32);
    for (const Slot& slot : std::exchange(others_, std::vector<Slot>(size))) {
      if (slot.generation == generation_) probe(constants_[slot.index]) = slot;
    }
  }
  return probe(constant_of(literal));
}

ConstantPool::Slot& ConstantPool::probe(const Constant& constant) {
  const std::uint64_t bits = bits_of(constant);
  const std::size_t mask = others_.size() - 1;
  for (std::size_t index = scramble(scramble(bits)) >> 32;; ++index) {
    Slot& slot = others_[index & mask];
    if (slot.generation != generation_) return slot;
    const Constant& present = constants_[slot.index];
    if (present.kind == constant.kind && bits_of(present) == bits) return slot;
  }
}

void ConstantPool::add(const Literal& literal) {
  constants_.push_back(constant_of(literal));
  if (literal.kind != ExpressionKind::string) ++other_count_;
}

}  // namespace perigee
