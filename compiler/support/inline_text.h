// A text of a constant table, held in the table itself. With a pointer in its place, the loader would have to relocate
// the table at every start, and so copy its pages.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

namespace perigee {

template <std::size_t capacity>
class InlineText {
 public:
  // A text that is too long does not compile.
  consteval InlineText(const char* text) { std::ranges::copy(std::string_view(text), characters_.begin()); }

  constexpr operator std::string_view() const { return {characters_.begin(), std::ranges::find(characters_, '\0')}; }

 private:
  std::array<char, capacity> characters_{};
};

}  // namespace perigee
