// string.find and string.match for compiled code: see vm/runtime/pattern_searches.h.
#include <algorithm>
#include <new>

#include "vm/runtime/pattern_searches.h"
#include "vm/stdlib/string/builtins.h"
#include "vm/stdlib/string/subject.h"

namespace perigee {
namespace {

enum class SearchKind : std::uint8_t { find, match };

[[gnu::always_inline]] inline std::int64_t pad_search_results(State& state, std::size_t count, std::size_t wanted) {
  for (std::size_t index = count; index < wanted; ++index) state.scratch.search_results[index] = Value();
  return static_cast<std::int64_t>(count);
}

[[gnu::always_inline]] inline void give_match_bounds(State& state, const String* subject, Match match) {
  state.scratch.search_results[0] = Value::integer(match.begin - subject->data + 1);
  state.scratch.search_results[1] = Value::integer(match.end - subject->data);
}

std::int64_t search_for_text(State& state, String* subject, String* needle, std::int64_t position,
                             std::size_t wanted) noexcept {
  const std::size_t start = search_start(state, subject, position);
  if (start > subject->length) return 0;
  const char* found = find_text(subject->data + start, subject->data + subject->length, needle->view());
  if (found == nullptr) return 0;
  give_match_bounds(state, subject, {found, found + needle->length});
  return pad_search_results(state, 2, wanted);
}

template <SearchKind kind>
std::int64_t search_for_pattern(State& state, String* subject, String* given, std::int64_t position,
                                std::size_t wanted) noexcept try {
  const NoCollection guard(state);
  String* source = effective_pattern(state, given);
  if (kind == SearchKind::find && is_plain_text(part_to_examine(state, given, source)))
    return search_for_text(state, subject, given, position, wanted);
  const std::size_t start = search_start(state, subject, position);
  if (start > subject->length) return 0;

  PatternSearch pattern(state, source, Trouble::gives_up);
  const Match match = pattern.find(subject->view(), subject->data + start);
  if (pattern.has_given_up()) return PatternSearches::declined;
  if (!match) return 0;
  const Captures& captures = pattern.captures;
  if (captures.unfinished != 0) return PatternSearches::declined;

  auto& results = state.scratch.search_results;
  if (kind == SearchKind::match && captures.count == 0) {
    if (wanted != 0) results[0] = substring(state, subject, match.view());
    return pad_search_results(state, 1, wanted);
  }
  if (kind == SearchKind::find) give_match_bounds(state, subject, match);
  const std::size_t first = kind == SearchKind::find ? 2 : 0;
  const std::size_t count = first + captures.count;
  for (std::size_t index = first; index < std::min(count, wanted); ++index)
    results[index] = value_of_capture(state, subject, subject->data, captures, index - first);
  return pad_search_results(state, count, wanted);
} catch (const std::bad_alloc&) {
  return PatternSearches::declined;
}

// For an item that a match starts with, and its source.
std::optional<ByteSet> first_bytes_in_any_locale(const PatternItem& item, std::string_view source) {
  // Locales agree on which bytes of ASCII are digits.
  if (mentions_class(source, "acglpsuw")) return std::nullopt;
  ByteSet bytes = possible_starts(item);
  if (mentions_class(source, "dx")) bytes.add_range(128, 255);
  return bytes.is_full() ? std::nullopt : std::optional(bytes);
}

std::optional<PatternOutline> outline_of_pattern(const Dialect& dialect, std::string_view source) {
  if (source.size() > PatternCache::longest_compiled_source) return std::nullopt;
  if (rule::patterns_end_at_zero(dialect) && source.find('\0') != std::string_view::npos) return std::nullopt;
  const bool is_anchored = source.starts_with('^');
  if (is_anchored) source.remove_prefix(1);

  CharacterClasses classes;
  PatternReader reader(source, classes, dialect);
  PatternItem item;
  do {
    reader.read(item);
  } while (item.is_capture_end());
  PatternOutline outline;
  source.remove_suffix(reader.unread_size());
  if (const auto bytes = is_anchored ? first_bytes_in_any_locale(item, source) : std::nullopt)
    outline.first_bytes = bytes->words();
  while (!item.is_last()) reader.read(item);
  outline.capture_count = reader.captures().count;
  outline.positions = reader.captures().positions;
  return outline;
}

}  // namespace

constinit const PatternSearches pattern_searches{search_for_pattern<SearchKind::find>, search_for_text,
                                                 search_for_pattern<SearchKind::match>, outline_of_pattern};

}  // namespace perigee
