// A text of a constant table, held in the table itself. With a pointer in its place, the loader would have to relocate
// the table at every start, and so copy its pages.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

namespace perigee {

template <std::uint8_t capacity>
class InlineText {
 public:
  // A text that is too long does not compile.
  consteval InlineText(const char* text) : size_(static_cast<std::uint8_t>(std::string_view(text).size())) {
    std::ranges::copy(std::string_view(text), characters_.begin());
  }

  constexpr operator std::string_view() const { return {characters_.data(), size_}; }

 private:
  std::array<char, capacity> characters_{};
  std::uint8_t size_;
};

}  // namespace perigee
