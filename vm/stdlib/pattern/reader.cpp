#include "vm/stdlib/pattern/reader.h"

#include <algorithm>
#include <bit>

#include "vm/stdlib/rules/string.h"

namespace perigee {
namespace {

constexpr ByteSet quantifiers = ByteSet::of("*+-?");
constexpr ByteSet ordinary_bytes = ~(quantifiers | ByteSet::of("$%().["));

}  // namespace

bool mentions_class(std::string_view source, std::string_view letters) {
  for (std::size_t at = 1; at < source.size(); ++at) {
    if (source[at - 1] == '%' && letters.find(ascii_lower(source[at])) != std::string_view::npos) return true;
  }
  return false;
}

bool PatternReader::rules_out(std::string_view source, std::string_view text) {
  return source.size() >= 2 && ordinary_bytes.has(source[0]) && !quantifiers.has(source[1]) &&
         !text.starts_with(source[0]);
}

void PatternReader::read(PatternItem& item) {
  item.kind = Kind::accept;
  if (rest_.empty()) return;
  switch (rest_.front()) {
    case '(': return open_capture(item);
    case ')': return close_capture(item);
    case '%': return read_escape(item);
    case '[':
      if (read_bracket(item)) read_quantifier(item);
      return;
    case '.':
      take_byte();
      item.set = ByteSet::all();
      return read_quantifier(item);
    default:
      if (rest_ != "$") return read_literal(item);
      take_byte();
      item.kind = Kind::subject_end;
  }
}

void PatternReader::fail(PatternItem& item, std::string_view message, char detail) {
  item.kind = Kind::fault;
  item.text = message;
  item.byte = detail;
}

bool PatternReader::take(char expected) {
  if (!rest_.starts_with(expected)) return false;
  rest_.remove_prefix(1);
  return true;
}

char PatternReader::take_byte() {
  const char byte = rest_.front();
  rest_.remove_prefix(1);
  return byte;
}

// False if the letter names no class.
bool PatternReader::add_class(char letter, ByteSet& set) {
  if (ascii_lower(letter) == 'g' && !rule::has_graph_class(*dialect_)) return false;
  return classes_->add_named(letter, set);
}

void PatternReader::open_capture(PatternItem& item) {
  if (captures_.count == CaptureKinds::most) return fail(item, "too many captures");
  take_byte();
  (take(')') ? captures_.positions : captures_.unfinished) |= 1U << captures_.count;
  item.kind = Kind::open_capture;
  item.capture = captures_.count++;
}

void PatternReader::close_capture(PatternItem& item) {
  if (captures_.unfinished == 0) return fail(item, "invalid pattern capture");
  take_byte();
  item.kind = Kind::close_capture;
  item.capture = std::bit_width(captures_.unfinished) - 1;
  captures_.unfinished &= ~(1U << item.capture);
}

void PatternReader::read_escape(PatternItem& item) {
  take_byte();
  if (rest_.empty()) return fail(item, "malformed pattern (ends with '%')");
  if (take('b')) {
    if (rest_.size() < 2) return fail(item, rule::short_balance_problem(*dialect_));
    item.kind = Kind::balanced;
    item.byte = take_byte();
    item.closer = take_byte();
  } else if (take('f')) {
    if (!rest_.starts_with('[')) return fail(item, "missing '[' after '%f' in pattern");
    if (read_bracket(item)) item.kind = Kind::frontier;
  } else if (rest_.front() >= '0' && rest_.front() <= '9') {
    read_back_reference(item);
  } else if (item.set = ByteSet(); add_class(rest_.front(), item.set)) {
    take_byte();
    read_quantifier(item);
  } else {
    read_literal(item);
  }
}

void PatternReader::read_back_reference(PatternItem& item) {
  const char digit = take_byte();
  const auto index = static_cast<std::size_t>(digit - '1');
  if (index >= captures_.count || captures_.is_unfinished(index)) {
    if (rule::pattern_error_names_capture(*dialect_)) return fail(item, "invalid capture index %", digit);
    return fail(item, "invalid capture index");
  }
  item.kind = captures_.is_position(index) ? Kind::impossible : Kind::same_as_capture;
  item.capture = index;
}

// The end is found by itself, as the two readings differ where a range ends in a '%'. False for a fault.
bool PatternReader::read_bracket(PatternItem& item) {
  take_byte();
  CharacterClasses::Bracket& last = classes_->last_bracket;
  // So short a text is compared sooner without memcmp.
  const std::string_view known = last.text.view();
  if (!known.empty() && std::ranges::mismatch(known, rest_).in1 == known.end()) {
    rest_.remove_prefix(known.size());
    item.set = last.set;
    return true;
  }
  const std::string_view whole = rest_;
  const bool is_complement = take('^');
  std::size_t end = 0;
  while (end < rest_.size() && (end == 0 || rest_[end] != ']')) end += rest_[end] == '%' ? 2 : 1;
  if (end >= rest_.size()) {
    fail(item, "malformed pattern (missing ']')");
    return false;
  }

  ByteSet set;
  for (std::size_t at = 0; at < end;) {
    if (rest_[at] == '%') {
      if (!add_class(rest_[at + 1], set)) set.add(rest_[at + 1]);
      at += 2;
    } else if (at + 2 < end && rest_[at + 1] == '-') {
      set.add_range(rest_[at], rest_[at + 2]);
      at += 3;
    } else {
      set.add(rest_[at++]);
    }
  }
  rest_.remove_prefix(end + 1);
  last.set = item.set = is_complement ? ~set : set;
  const std::string_view text = whole.substr(0, whole.size() - rest_.size());
  last.text = {};
  if (last.text.append(text).view().size() != text.size()) last.text = {};
  return true;
}

// The first byte stands for itself, whatever it is. The ordinary ones after it join it, but for one with a quantifier.
void PatternReader::read_literal(PatternItem& item) {
  const char* end = rest_.data() + rest_.size();
  std::size_t size = ordinary_bytes.skip_bytewise(rest_.data() + 1, end) - rest_.data();
  const bool has_quantifier = size < rest_.size() && quantifiers.has(rest_[size]);
  if (has_quantifier && size == 1) {
    item.set = ByteSet();
    item.set.add(take_byte());
    return read_quantifier(item);
  }
  if (has_quantifier) --size;
  item.kind = size == 1 ? Kind::byte : Kind::text;
  item.byte = rest_.front();
  item.text = rest_.substr(0, size);
  rest_.remove_prefix(size);
}

void PatternReader::read_quantifier(PatternItem& item) {
  const char quantifier = !rest_.empty() && quantifiers.has(rest_.front()) ? take_byte() : '\0';
  item.minimum = quantifier == '+' ? 1 : 0;
  item.hopeless = ByteSet();
  switch (quantifier) {
    case '\0': item.kind = Kind::one_of; break;
    case '-': item.kind = Kind::shortest; break;
    case '?': item.kind = Kind::optional; break;
    default: item.kind = Kind::longest;
  }
}

}  // namespace perigee
