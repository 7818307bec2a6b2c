// Compiles a pattern in two passes: forwards to read its items, and backwards to learn what may follow each.
#include "vm/stdlib/pattern/pattern.h"

#include <algorithm>
#include <optional>

namespace perigee {
namespace {

using ItemKind = PatternItem::Kind;

// What matches one byte.
struct Atom {
  ByteSet set;
  std::optional<char> literal;
};

class PatternReader {
 public:
  PatternReader(Pattern& pattern, std::string_view source, CharacterClasses& classes)
      : pattern_(pattern), rest_(source), classes_(classes) {}

  void read() {
    while (!rest_.empty()) read_item();
    add(pattern_.fault_message.empty() ? ItemKind::accept : ItemKind::fault);
  }

 private:
  PatternItem& add(ItemKind kind) {
    PatternItem& item = pattern_.items.emplace_back();
    item.kind = kind;
    return item;
  }

  void fail(std::string message) {
    pattern_.fault_message = std::move(message);
    rest_ = {};
  }

  bool take(std::string_view expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_.remove_prefix(expected.size());
    return true;
  }

  char take_byte() {
    const char byte = rest_.front();
    rest_.remove_prefix(1);
    return byte;
  }

  void read_item() {
    if (take("()")) return open_capture(PatternCapture::Kind::position);
    if (take("(")) return open_capture(PatternCapture::Kind::unfinished);
    if (take(")")) return close_capture();
    if (take("%b")) return read_balanced();
    if (take("%f")) return read_frontier();
    if (rest_.size() >= 2 && rest_[0] == '%' && rest_[1] >= '0' && rest_[1] <= '9') return read_back_reference();
    if (rest_ == "$") {
      take_byte();
      add(ItemKind::subject_end);
    } else if (const std::optional<Atom> atom = read_atom()) {
      read_quantifier(*atom);
    }
  }

  void open_capture(PatternCapture::Kind kind) {
    if (pattern_.captures.size() == Pattern::most_captures) return fail("too many captures");
    add(ItemKind::open_capture).capture = pattern_.captures.size();
    pattern_.captures.push_back({.kind = kind});
  }

  void close_capture() {
    for (std::size_t index = pattern_.captures.size(); index-- > 0;) {
      if (pattern_.captures[index].kind != PatternCapture::Kind::unfinished) continue;
      pattern_.captures[index].kind = PatternCapture::Kind::text;
      add(ItemKind::close_capture).capture = index;
      return;
    }
    fail("invalid pattern capture");
  }

  void read_back_reference() {
    take_byte();
    const char digit = take_byte();
    const auto index = static_cast<std::size_t>(digit - '1');
    if (index >= pattern_.captures.size() || pattern_.captures[index].kind == PatternCapture::Kind::unfinished) {
      return fail(std::string("invalid capture index %") + digit);
    }
    const bool has_text = pattern_.captures[index].kind == PatternCapture::Kind::text;
    add(has_text ? ItemKind::same_as_capture : ItemKind::impossible).capture = index;
  }

  void read_balanced() {
    if (rest_.size() < 2) return fail("malformed pattern (missing arguments to '%b')");
    PatternItem& item = add(ItemKind::balanced);
    item.byte = take_byte();
    item.closer = take_byte();
  }

  void read_frontier() {
    if (!rest_.starts_with('[')) return fail("missing '[' after '%f' in pattern");
    if (const std::optional<Atom> atom = read_atom()) add(ItemKind::frontier).set = atom->set;
  }

  static Atom literal_atom(char byte) { return {ByteSet::of({&byte, 1}), byte}; }

  Atom escaped_atom(char byte) {
    const std::optional<ByteSet> set = classes_.named(byte);
    return set ? Atom{*set, std::nullopt} : literal_atom(byte);
  }

  std::optional<Atom> read_atom() {
    const char first = take_byte();
    if (first == '.') return Atom{ByteSet::all(), std::nullopt};
    if (first == '[') return read_bracket();
    if (first != '%') return literal_atom(first);
    if (!rest_.empty()) return escaped_atom(take_byte());
    fail("malformed pattern (ends with '%')");
    return std::nullopt;
  }

  // The end is found by itself, as the two readings differ where a range ends in a '%'.
  std::optional<Atom> read_bracket() {
    const bool is_complement = take("^");
    std::size_t end = 0;
    while (end < rest_.size() && (end == 0 || rest_[end] != ']')) end += rest_[end] == '%' ? 2 : 1;
    if (end >= rest_.size()) {
      fail("malformed pattern (missing ']')");
      return std::nullopt;
    }

    ByteSet set;
    for (std::size_t at = 0; at < end;) {
      if (rest_[at] == '%') {
        set = set | escaped_atom(rest_[at + 1]).set;
        at += 2;
      } else if (at + 2 < end && rest_[at + 1] == '-') {
        set.add_range(rest_[at], rest_[at + 2]);
        at += 3;
      } else {
        set.add(rest_[at++]);
      }
    }
    rest_.remove_prefix(end + 1);
    return Atom{is_complement ? ~set : set, std::nullopt};
  }

  void read_quantifier(const Atom& atom) {
    if (take("*")) {
      add(ItemKind::longest).set = atom.set;
    } else if (take("+")) {
      add(ItemKind::longest).set = atom.set;
      pattern_.items.back().minimum = 1;
    } else if (take("-")) {
      add(ItemKind::shortest).set = atom.set;
    } else if (take("?")) {
      add(ItemKind::optional).set = atom.set;
    } else if (atom.literal) {
      add_literal(*atom.literal);
    } else {
      add(ItemKind::one_of).set = atom.set;
    }
  }

  void add_literal(char byte) {
    const ItemKind previous = pattern_.items.empty() ? ItemKind::accept : pattern_.items.back().kind;
    if (previous == ItemKind::byte || previous == ItemKind::text) {
      pattern_.items.back().kind = ItemKind::text;
    } else {
      PatternItem& item = add(ItemKind::byte);
      item.byte = byte;
      item.text_start = pattern_.texts.size();
    }
    pattern_.texts += byte;
    ++pattern_.items.back().text_size;
  }

  Pattern& pattern_;
  std::string_view rest_;
  CharacterClasses& classes_;
};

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

bool is_unbounded(ItemKind kind) {
  return kind == ItemKind::run || kind == ItemKind::rest || kind == ItemKind::longest || kind == ItemKind::shortest;
}

bool is_quantified(ItemKind kind) { return is_unbounded(kind) || kind == ItemKind::optional; }
bool is_capture_end(ItemKind kind) { return kind == ItemKind::open_capture || kind == ItemKind::close_capture; }

void count_levels_if_needed(std::vector<PatternItem>& items) {
  const auto is_level = [](const PatternItem& item) { return is_quantified(item.kind) || is_capture_end(item.kind); };
  const std::size_t levels = std::ranges::count_if(items, is_level);
  if (levels <= Pattern::most_levels) return;

  std::vector<PatternItem> counted;
  counted.reserve(items.size() + levels);
  for (const PatternItem& item : items) {
    if (is_level(item)) {
      counted.push_back(item);
      counted.back().kind = is_quantified(item.kind) ? ItemKind::level_if_member : ItemKind::level;
    }
    counted.push_back(item);
  }
  items = std::move(counted);
}

void plan_search(Pattern& pattern, const Outlook& whole) {
  const PatternItem& first =
      *std::ranges::find_if(pattern.items, [](const PatternItem& item) { return !is_capture_end(item.kind); });
  if (first.kind == ItemKind::byte || first.kind == ItemKind::text) {
    pattern.start = Pattern::Start::at_prefix;
    pattern.prefix = pattern.text_of(first);
  } else if (!whole.starts.is_full()) {
    pattern.start = Pattern::Start::after_hopeless_bytes;
    pattern.hopeless_starts = ~whole.starts;
  }
  // With a back reference, what the later items match depends on where the match began.
  const bool refers_back =
      std::ranges::find(pattern.items, ItemKind::same_as_capture, &PatternItem::kind) != pattern.items.end();
  if (is_unbounded(first.kind) && !refers_back) pattern.leading_repetition = &first;
}

}  // namespace

void compile_pattern(Pattern& pattern, std::string_view source, Caret caret, CharacterClasses& classes) {
  const bool is_anchored = caret == Caret::anchors && source.starts_with('^');
  pattern.source = source;
  pattern.items.reserve(std::min<std::size_t>(source.size() + 1, 8));
  PatternReader(pattern, source.substr(is_anchored ? 1 : 0), classes).read();
  count_levels_if_needed(pattern.items);

  Outlook outlook;
  for (auto item = pattern.items.rbegin(); item != pattern.items.rend(); ++item) {
    if (is_quantified(item->kind)) simplify_repetition(*item, outlook);
    outlook = outlook_before(*item, outlook);
  }

  if (is_anchored) {
    pattern.start = Pattern::Start::anchored;
  } else {
    plan_search(pattern, outlook);
  }
}

}  // namespace perigee
