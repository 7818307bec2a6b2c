// A set of tags: the types that a value has been seen to have, or may have.
#pragma once

#include <bit>
#include <cstdint>
#include <initializer_list>

#include "vm/object/value.h"

namespace perigee::jit {

class TagSet {
 public:
  constexpr TagSet() = default;
  constexpr TagSet(std::initializer_list<Tag> tags) {
    for (const Tag tag : tags) add(tag);
  }
  static constexpr TagSet all() { return TagSet((1U << tag_count) - 1); }

  constexpr void add(Tag tag) { bits_ |= static_cast<std::uint16_t>(1U << static_cast<unsigned>(tag)); }
  constexpr void remove(Tag tag) { bits_ &= static_cast<std::uint16_t>(~(1U << static_cast<unsigned>(tag))); }

  [[nodiscard]] constexpr bool has(Tag tag) const { return (bits_ >> static_cast<unsigned>(tag) & 1) != 0; }
  [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }
  [[nodiscard]] constexpr int size() const { return std::popcount(bits_); }
  [[nodiscard]] constexpr Tag first() const { return static_cast<Tag>(std::countr_zero(bits_)); }
  [[nodiscard]] constexpr bool is_only(Tag tag) const { return *this == TagSet{tag}; }
  [[nodiscard]] constexpr bool is_within(TagSet other) const { return (bits_ & ~other.bits_) == 0; }
  [[nodiscard]] constexpr bool has_collectable() const {
    return bits_ >> static_cast<unsigned>(Tag::short_string) != 0;
  }

  friend constexpr TagSet operator|(TagSet a, TagSet b) { return TagSet(a.bits_ | b.bits_); }
  friend constexpr TagSet operator&(TagSet a, TagSet b) { return TagSet(a.bits_ & b.bits_); }
  friend constexpr bool operator==(TagSet, TagSet) = default;

 private:
  explicit constexpr TagSet(unsigned bits) : bits_(static_cast<std::uint16_t>(bits)) {}

  std::uint16_t bits_ = 0;
};

inline constexpr TagSet number_tags{Tag::integer, Tag::floating};
inline constexpr TagSet string_tags{Tag::short_string, Tag::long_string};
inline constexpr TagSet boolean_tags{Tag::false_value, Tag::true_value};
inline constexpr TagSet payloadless_tags{Tag::nil, Tag::false_value, Tag::true_value};

}  // namespace perigee::jit
