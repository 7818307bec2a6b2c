// A set of bytes, and the searches through text that patterns are made of.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace perigee {

class ByteSet {
 public:
  static constexpr ByteSet all() { return ~ByteSet(); }
  static constexpr ByteSet of(std::string_view members) {
    ByteSet set;
    for (const char member : members) set.add(member);
    return set;
  }

  constexpr void add(unsigned char byte) { words_[byte / 64] |= std::uint64_t{1} << (byte % 64); }
  constexpr void add_range(unsigned char first, unsigned char last) {
    constexpr std::uint64_t ones = ~std::uint64_t{0};
    for (int word = first / 64; first <= last && word <= last / 64; ++word) {
      words_[word] |=
          (word == first / 64 ? ones << (first % 64) : ones) & (word == last / 64 ? ones >> (63 - last % 64) : ones);
    }
  }

  [[nodiscard, gnu::always_inline]] constexpr bool has(unsigned char byte) const {
    return (words_[byte / 64] >> (byte % 64) & 1) != 0;
  }
  [[nodiscard]] constexpr bool is_empty() const { return (words_[0] | words_[1] | words_[2] | words_[3]) == 0; }
  [[nodiscard]] constexpr bool is_full() const { return (~*this).is_empty(); }

  [[nodiscard]] constexpr const std::array<std::uint64_t, 4>& words() const { return words_; }

  constexpr ByteSet operator~() const {
    ByteSet result;
    for (std::size_t index = 0; index < words_.size(); ++index) result.words_[index] = ~words_[index];
    return result;
  }
  constexpr ByteSet operator|(const ByteSet& other) const {
    ByteSet result;
    for (std::size_t index = 0; index < words_.size(); ++index)
      result.words_[index] = words_[index] | other.words_[index];
    return result;
  }
  constexpr ByteSet operator&(const ByteSet& other) const { return ~(~*this | ~other); }

  // The first position in [from, end) whose byte is not a member, or else `end`.
  [[nodiscard, gnu::always_inline]] const char* skip(const char* from, const char* end) const {
    return end - from >= vector_size ? skip_in_vectors(from, end) : skip_bytewise(from, end);
  }

  [[nodiscard, gnu::always_inline]] const char* skip_bytewise(const char* from, const char* end) const {
    while (from != end && has(*from)) ++from;
    return from;
  }

  static constexpr std::ptrdiff_t vector_size = 16;

 private:
  // There are at least vector_size bytes.
  [[nodiscard]] const char* skip_in_vectors(const char* from, const char* end) const;

  std::array<std::uint64_t, 4> words_{};
};

// Where `needle` first occurs in [from, end), or null.
const char* find_text(const char* from, const char* end, std::string_view needle);

}  // namespace perigee
