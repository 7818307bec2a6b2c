#include "cmd/shell/diagnostics/words.h"

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <vector>

#include "compiler/syntax/characters.h"
#include "compiler/syntax/token.h"

namespace perigee::shell {
namespace {

using namespace front_end;

constexpr std::string_view white_space = " \t\v\f\r\n";

// What a missing, extra, wrong or swapped letter costs. One in the wrong case costs 1.
constexpr std::size_t slip_cost = 4;

bool is_word_character(char c) { return characters::is(c, characters::letter | characters::digit); }

std::size_t replacement_cost(char a, char b) {
  if (a == b) return 0;
  return characters::is(a, characters::letter) && (a ^ b) == ('a' ^ 'A') ? 1 : slip_cost;
}

std::size_t edit_cost(std::string_view from, std::string_view to) {
  std::vector<std::size_t> costs((from.size() + 1) * (to.size() + 1));
  const auto cost = [&](std::size_t i, std::size_t j) -> std::size_t& { return costs[i * (to.size() + 1) + j]; };
  for (std::size_t i = 0; i <= from.size(); ++i) {
    for (std::size_t j = 0; j <= to.size(); ++j) {
      if (i == 0 || j == 0) {
        cost(i, j) = (i + j) * slip_cost;
        continue;
      }
      cost(i, j) = std::min({cost(i - 1, j) + slip_cost, cost(i, j - 1) + slip_cost,
                             cost(i - 1, j - 1) + replacement_cost(from[i - 1], to[j - 1])});
      const bool is_swap = i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1];
      if (is_swap) cost(i, j) = std::min(cost(i, j), cost(i - 2, j - 2) + slip_cost - 1);
    }
  }
  return costs.back();
}

}  // namespace

std::span<const std::string_view> keywords() { return std::span(token_spellings).first(keyword_count); }

bool is_keyword(std::string_view word) { return std::ranges::count(keywords(), word) != 0; }

bool is_name(std::string_view word) {
  return !word.empty() && characters::is(word[0], characters::letter) && leading_word(word) == word &&
         !is_keyword(word);
}

std::string_view leading_word(std::string_view text) {
  return {text.begin(), std::ranges::find_if_not(text, is_word_character)};
}

std::string_view trailing_word(std::string_view text) {
  return {std::find_if_not(text.rbegin(), text.rend(), is_word_character).base(), text.end()};
}

std::string_view trim_start(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(white_space), text.size()));
}

std::string_view trim_end(std::string_view text) { return text.substr(0, text.find_last_not_of(white_space) + 1); }

int number_after(std::string_view message, std::string_view phrase) {
  const std::size_t found = message.find(phrase);
  int number = 0;
  if (found != std::string_view::npos) {
    std::from_chars(message.data() + found + phrase.size(), message.data() + message.size(), number);
  }
  return number;
}

std::string_view closest_word(std::string_view word, std::span<const std::string_view> candidates) {
  constexpr std::size_t longest_word = 64;
  if (word.size() > longest_word) return {};
  // Any two short names are alike, so the allowance grows with the length.
  const std::size_t slips = word.size() < 3 ? 0 : word.size() < 7 ? 1 : 2;
  std::size_t limit = slips * slip_cost + slip_cost - 1;
  std::string_view closest;
  for (const std::string_view candidate : candidates) {
    if (candidate == word || candidate.size() > word.size() + slips || word.size() > candidate.size() + slips) continue;
    const std::size_t cost = edit_cost(word, candidate);
    if (cost > limit) continue;
    closest = candidate;
    limit = cost - 1;
  }
  return closest;
}

}  // namespace perigee::shell
