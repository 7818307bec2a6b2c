// Compiles a pattern in two passes: forwards to read its items, and backwards to learn what may follow each.
#include "vm/stdlib/pattern/pattern.h"

#include <algorithm>
#include <memory>
#include <ranges>

#include "vm/stdlib/rules/string.h"

namespace perigee {
namespace {

using ItemKind = PatternItem::Kind;

// What is known of the items from some point on.
struct Outlook {
  ByteSet starts = ByteSet::all();  // before any other byte they fail, and do not reach a fault
  bool never_fails = true;
};

// Gives a repetition its cheapest form.
void simplify_repetition(PatternItem& item, const Outlook& after) {
  const bool has_one_end = (item.set & after.starts).is_empty();
  if (item.kind == ItemKind::optional) {
    if (has_one_end || after.never_fails) item.kind = ItemKind::certain_optional;
  } else if (has_one_end || (item.kind == ItemKind::longest && after.never_fails)) {
    item.kind = item.set.is_full() ? ItemKind::rest : ItemKind::run;
  } else {
    item.hopeless = item.set & ~after.starts;
  }
}

Outlook outlook_before(const PatternItem& item, const Outlook& after) {
  switch (item.kind) {
    case ItemKind::byte:
    case ItemKind::text:
    case ItemKind::balanced: return {ByteSet::of({&item.byte, 1}), false};
    case ItemKind::one_of: return {item.set, false};
    case ItemKind::run:
    case ItemKind::rest:
    case ItemKind::longest:
    case ItemKind::shortest:
    case ItemKind::optional:
    case ItemKind::certain_optional:
      return item.minimum != 0 ? Outlook{item.set, false} : Outlook{item.set | after.starts, after.never_fails};
    case ItemKind::open_capture:
    case ItemKind::close_capture: return after;
    case ItemKind::level:
    case ItemKind::level_if_member:
    case ItemKind::same_as_capture: return {ByteSet::all(), false};
    case ItemKind::frontier: return {item.set & after.starts, false};
    case ItemKind::subject_end:
    case ItemKind::impossible: return {ByteSet(), false};
    case ItemKind::fault:
    case ItemKind::accept: break;
  }
  return {};
}

bool is_level(const PatternItem& item) { return item.is_quantified() || item.is_capture_end(); }

struct ItemCounts {
  explicit ItemCounts(PatternReader reader) : has_limit(rule::limits_match_levels(reader.dialect())) {
    PatternItem item;
    do {
      reader.read(item);
      ++items;
      if (is_level(item)) ++levels;
    } while (!item.is_last());
  }

  // Only a pattern that could have too many levels gets the items that count them.
  [[nodiscard]] bool counts_levels() const { return has_limit && levels > most_match_levels; }
  [[nodiscard]] bool needs_own_choices() const { return !has_limit && levels > most_match_levels; }

  bool has_limit;
  std::size_t items = 0;
  std::size_t levels = 0;
};

}  // namespace

ByteSet possible_starts(const PatternItem& item) { return outlook_before(item, {ByteSet::all(), false}).starts; }

SearchPlan SearchPlan::of(const PatternItem& first, const ByteSet& starts) {
  if (first.kind == ItemKind::byte || first.kind == ItemKind::text) return {Start::at_prefix, first.text, ~starts};
  return {starts.is_full() ? Start::anywhere : Start::after_hopeless_bytes, {}, ~starts};
}

std::size_t Pattern::size_for(PatternReader reader) {
  const ItemCounts counts(reader);
  return sizeof(Pattern) + (counts.items + (counts.counts_levels() ? counts.levels : 0)) * sizeof(PatternItem) +
         (counts.needs_own_choices() ? counts.levels : 0) * sizeof(MatchChoice);
}

void Pattern::add(const PatternItem& item) { std::construct_at(items().data() + item_count_++, item); }

Pattern::Pattern(PatternReader reader) {
  const ItemCounts counts(reader);
  PatternItem item;
  do {
    reader.read(item);
    if (counts.counts_levels() && is_level(item)) {
      add(item);
      items().back().kind = item.is_quantified() ? ItemKind::level_if_member : ItemKind::level;
    }
    add(item);
  } while (!item.is_last());
  captures = reader.captures();
  if (counts.needs_own_choices()) choices = reinterpret_cast<MatchChoice*>(items().data() + item_count_);

  Outlook outlook;
  for (PatternItem& each : items() | std::views::reverse) {
    if (each.is_quantified()) simplify_repetition(each, outlook);
    outlook = outlook_before(each, outlook);
  }

  const PatternItem& first = *std::ranges::find_if_not(items(), &PatternItem::is_capture_end);
  plan = SearchPlan::of(first, outlook.starts);
  // With a back reference, what the later items match depends on where the match began.
  const bool refers_back = std::ranges::count(items(), ItemKind::same_as_capture, &PatternItem::kind) != 0;
  if (first.is_unbounded() && !refers_back) leading_repetition = &first;
}

}  // namespace perigee
