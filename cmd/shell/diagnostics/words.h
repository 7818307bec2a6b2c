// Words in messages and in source text that need not be valid Lua, and guesses at what a misspelt one should be.
#pragma once

#include <span>
#include <string_view>

namespace perigee::shell {

std::span<const std::string_view> keywords();
bool is_keyword(std::string_view word);

// Whether `word` could name a variable or follow a dot.
bool is_name(std::string_view word);

// The letters, digits and underscores at one end of the text.
std::string_view leading_word(std::string_view text);
std::string_view trailing_word(std::string_view text);

// The text without white space at one end.
std::string_view trim_start(std::string_view text);
std::string_view trim_end(std::string_view text);

constexpr bool mentions(std::string_view message, std::string_view phrase) {
  return message.find(phrase) != std::string_view::npos;
}
// The number that follows the first occurrence of `phrase`, or 0.
int number_after(std::string_view message, std::string_view phrase);

// The candidate that is a slip of the fingers away from `word`, or nothing. The first wins among equals.
std::string_view closest_word(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace perigee::shell
