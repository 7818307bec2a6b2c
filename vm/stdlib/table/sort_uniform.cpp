// Sorting where the order of equal items cannot be seen, so that any algorithm will do. It works on the payloads of the
// array in place, and runs no Lua code.
#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <string_view>

#include "vm/runtime/operators.h"
#include "vm/stdlib/table/sort.h"

namespace perigee {
namespace {

using Payloads = std::span<std::uint64_t>;

constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63;

// Moves the words below `bound` to the front, and counts them. It has no branch that depends on the data.
std::size_t partition_below(Payloads words, std::uint64_t bound) {
  std::size_t count = 0;
  for (std::uint64_t& word : words) {
    const std::uint64_t value = word;
    word = words[count];
    words[count] = value;
    count += value < bound ? 1 : 0;
  }
  return count;
}

void sort_words(Payloads words, int splits_left) {
  constexpr std::size_t few = 16;
  while (words.size() > few && splits_left-- > 0) {
    const std::uint64_t a = words[words.size() / 4];
    const std::uint64_t b = words[words.size() / 2];
    const std::uint64_t pivot = std::clamp(words[words.size() / 4 * 3], std::min(a, b), std::max(a, b));
    std::size_t done = partition_below(words, pivot);
    if (done != 0) {
      sort_words(words.first(done), splits_left);
    } else {
      // The pivot is the smallest word, so its copies are in place once they are in front.
      if (pivot == ~std::uint64_t{0}) return;
      done = partition_below(words, pivot + 1);
    }
    words = words.subspan(done);
  }
  std::sort(words.begin(), words.end());
}

// `encode` maps numbers to unsigned words in the same order.
template <typename Encode, typename Decode>
void sort_numbers(Payloads words, Encode encode, Decode decode) {
  std::ranges::transform(words, words.begin(), encode);
  if (!std::ranges::is_sorted(words)) sort_words(words, 2 * std::bit_width(words.size()));
  std::ranges::transform(words, words.begin(), decode);
}

bool sort_floats(Payloads words) {
  // NaN has no order, and the two zeros are equal but look different.
  const auto is_special = [](std::uint64_t bits) {
    return bits == sign_bit || std::isnan(std::bit_cast<double>(bits));
  };
  if (std::ranges::any_of(words, is_special)) return false;
  sort_numbers(
      words, [](std::uint64_t bits) { return (bits & sign_bit) != 0 ? ~bits : bits | sign_bit; },
      [](std::uint64_t word) { return (word & sign_bit) != 0 ? word ^ sign_bit : ~word; });
  return true;
}

bool sort_strings(Table& table, Payloads words) {
  if (!collates_by_bytes()) return false;

  std::sort(words.begin(), words.end(), [](std::uint64_t left, std::uint64_t right) {
    const std::string_view a = reinterpret_cast<const String*>(left)->view();
    const std::string_view b = reinterpret_cast<const String*>(right)->view();
    if (!a.empty() && !b.empty() && a.front() != b.front()) return std::char_traits<char>::lt(a.front(), b.front());
    return a < b;
  });
  // Short and long strings have different tags.
  for (std::size_t index = 0; index < words.size(); ++index) {
    table.set_item_without_barrier(index, reinterpret_cast<String*>(words[index]));
  }
  return true;
}

}  // namespace

bool sort_uniform_array(State& state, Table& table, std::size_t size) {
  const Payloads words(table.array, size);
  const auto all_are = [&](bool (Value::*test)() const) {
    for (std::size_t index = 0; index < size; ++index) {
      if (!(table.item(index).*test)()) return false;
    }
    return true;
  };

  if (all_are(&Value::is_integer)) {
    const auto flip_sign = [](std::uint64_t bits) { return bits ^ sign_bit; };
    sort_numbers(words, flip_sign, flip_sign);
    return true;
  }
  if (all_are(&Value::is_float)) return sort_floats(words);
  if (!all_are(&Value::is_string) || !sort_strings(table, words)) return false;
  table.note_moved_items(state, 0, size);
  return true;
}

}  // namespace perigee
