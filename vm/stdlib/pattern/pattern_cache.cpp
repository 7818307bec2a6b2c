#include "vm/stdlib/pattern/pattern_cache.h"

#include <algorithm>
#include <span>

namespace perigee {
namespace {

constexpr std::size_t longest_small_pattern = 256;

// About the most that a pattern's items can take. An ordinary byte starts an item only next to a special one.
std::size_t compiled_size_bound(std::string_view source) {
  constexpr ByteSet specials = ByteSet::of("$%()*+-.?[");
  const std::size_t count = std::ranges::count_if(source, [&](char byte) { return specials.has(byte); });
  return (count * 3 + 2) * sizeof(PatternItem) + source.size() * 2;
}

}  // namespace

const std::shared_ptr<Pattern>& PatternCache::find_or_compile(Space& space, String* source, Caret caret) {
  if (locale_ != character_locale_identity()) {
    locale_ = character_locale_identity();
    rows_.fill({});
    large_ = {};
  }

  const bool is_large = source->length > longest_small_pattern;
  const std::span<Entry> row =
      is_large ? std::span<Entry>(&large_, 1) : row_for(source->is_short() ? source->hash : hash_long_string(source));
  auto entry = std::ranges::find_if(row, [&](const Entry& each) {
    return each.pattern != nullptr && each.caret == caret && each.pattern->source == source->view();
  });
  if (entry == row.end()) {
    if (is_large) space.require_room(compiled_size_bound(source->view()));
    auto pattern = std::make_shared<Pattern>();
    compile_pattern(*pattern, source->view(), caret, classes);
    --entry;
    entry->pattern = std::move(pattern);
    entry->caret = caret;
  }
  entry->address = source;
  entry->collection = space.collection_count;
  for (; entry != row.begin(); --entry) std::swap(entry[0], entry[-1]);
  return entry->pattern;
}

}  // namespace perigee
