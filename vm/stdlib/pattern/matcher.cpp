// The matcher is a loop. An item that could have matched otherwise leaves a choice on a list, and a failure takes up
// the newest choice. Captures need no undoing, as the items that set them run again.
#include "vm/stdlib/pattern/matcher.h"

#include <array>
#include <cstring>

#include "vm/runtime/hooks.h"

namespace perigee {
namespace {

struct Choice {
  const PatternItem* item;
  const char* position;  // where the item ends for now
  const char* earliest;  // where a `longest` may end
  std::size_t levels;
};

// Each choice belongs to a level.
using Choices = std::array<Choice, Pattern::most_levels>;

// Whether the text at `at` is `text`. Most comparisons end within a few bytes.
bool continues_with(const char* at, const char* end, std::string_view text) {
  if (static_cast<std::size_t>(end - at) < text.size()) return false;
  if (text.size() > 8) return *at == text.front() && std::memcmp(at, text.data(), text.size()) == 0;
  for (const char byte : text) {
    if (*at++ != byte) return false;
  }
  return true;
}

const char* skip_balanced(const char* at, const char* end, char opener, char closer) {
  if (at == end || *at != opener) return nullptr;
  std::size_t depth = 1;
  while (++at != end) {
    if (*at == closer) {
      if (--depth == 0) return at + 1;
    } else if (*at == opener) {
      ++depth;
    }
  }
  return nullptr;
}

// Tests the first bytes by themselves, as many runs have none or one.
[[gnu::always_inline]] inline const char* skip_run(const ByteSet& set, const char* at, const char* end) {
  if (at == end || !set.has(*at)) return at;
  if (at + 1 == end || !set.has(at[1])) return at + 1;
  return set.skip(at + 2, end);
}

class Matcher {
 public:
  Matcher(Call call, Pattern& pattern, std::string_view subject, Choices& choices)
      : call_(call), pattern_(pattern), begin_(subject.data()), end_(begin_ + subject.size()), choices_(choices) {}

  [[gnu::always_inline]] Match search(const char* from) {
    while (true) {
      if (pattern_.start == Pattern::Start::at_prefix) {
        from = find_text(from, end_, pattern_.prefix);
        if (from == nullptr) return {};
      } else if (pattern_.start == Pattern::Start::after_hopeless_bytes) {
        from = skip_run(pattern_.hopeless_starts, from, end_);
      }
      if (const char* end = match_at(from)) return {from, end};
      if (pattern_.start == Pattern::Start::anchored) return {};

      if (pattern_.leading_repetition != nullptr) from = skip_run(pattern_.leading_repetition->set, from, end_);
      if (from == end_) return {};
      ++from;
      poll_interrupt(call_.thread());
    }
  }

 private:
  using Kind = PatternItem::Kind;

  // Where the match ends, or null.
  [[gnu::always_inline]] const char* match_at(const char* at) {
    levels_ = 0;
    for (const PatternItem* item = pattern_.items.data(); item->kind != Kind::accept; ++item) {
      if (advance(*item, at)) continue;
      if (choice_count_ == 0) return nullptr;
      item = choices_[choice_count_ - 1].item;
      at = backtrack();
    }
    return at;
  }

  // Moves `at` past the item's preferred match, if it has one.
  [[gnu::always_inline]] bool advance(const PatternItem& item, const char*& at) {
    const char* const start = at;
    switch (item.kind) {
      case Kind::byte: return start != end_ && *at++ == item.byte;
      case Kind::text: return advance_over(pattern_.text_of(item), at);
      case Kind::one_of: return start != end_ && item.set.has(*at++);
      case Kind::run: at = skip_run(item.set, at, end_); return at - start >= item.minimum;
      case Kind::rest: at = end_; return at - start >= item.minimum;
      case Kind::longest:
        at = item.set.is_full() ? end_ : skip_run(item.set, at, end_);
        if (at - start > item.minimum) offer(item, at, start + item.minimum);
        return at - start >= item.minimum;
      case Kind::shortest:
        at = skip_run(item.hopeless, at, end_);
        if (is_at_member(item, at)) offer(item, at);
        return true;
      case Kind::optional:
        if (is_at_member(item, at)) offer(item, ++at);
        return true;
      case Kind::certain_optional: at += is_at_member(item, at) ? 1 : 0; return true;
      case Kind::open_capture: pattern_.captures[item.capture].begin = at; return true;
      case Kind::close_capture: pattern_.captures[item.capture].end = at; return true;
      case Kind::same_as_capture: return advance_over(pattern_.captures[item.capture].view(), at);
      case Kind::balanced: at = skip_balanced(at, end_, item.byte, item.closer); return at != nullptr;
      case Kind::frontier: return !item.set.has(at == begin_ ? '\0' : at[-1]) && item.set.has(at == end_ ? '\0' : *at);
      case Kind::subject_end: return at == end_;
      case Kind::level: return enter_level();
      case Kind::level_if_member: return !is_at_member(item, at) || enter_level();
      case Kind::impossible: return false;
      case Kind::fault: call_.error(pattern_.fault_message);
      case Kind::accept: break;
    }
    __builtin_unreachable();
  }

  bool advance_over(std::string_view text, const char*& at) const {
    if (!continues_with(at, end_, text)) return false;
    at += text.size();
    return true;
  }

  bool is_at_member(const PatternItem& item, const char* at) const { return at != end_ && item.set.has(*at); }

  void offer(const PatternItem& item, const char* position, const char* earliest = nullptr) {
    choices_[choice_count_++] = {&item, position, earliest, levels_};
  }

  bool enter_level() {
    if (++levels_ > Pattern::most_levels) call_.error("pattern too complex");
    return true;
  }

  // The next place where the item of the newest choice can end. Drops the choice if that is its last.
  [[gnu::always_inline]] const char* backtrack() {
    poll_interrupt(call_.thread());
    Choice& choice = choices_[choice_count_ - 1];
    const PatternItem& item = *choice.item;
    const char* at = choice.position;
    bool has_more_ways = false;
    levels_ = choice.levels;
    if (item.kind == Kind::shortest) {
      at = skip_run(item.hopeless, at + 1, end_);
      has_more_ways = is_at_member(item, at);
    } else if (item.kind == Kind::longest) {
      --at;
      while (at != choice.earliest && item.hopeless.has(*at)) --at;
      has_more_ways = at != choice.earliest;
    } else {
      --at;
      --levels_;
    }
    choice.position = at;
    if (!has_more_ways) --choice_count_;
    return at;
  }

  Call call_;
  Pattern& pattern_;
  const char* const begin_;
  const char* const end_;
  Choices& choices_;
  std::size_t choice_count_ = 0;
  std::size_t levels_ = 0;
};

}  // namespace

// Not inlined, so that the choices take no room on the native stack while string.gsub calls back.
[[gnu::noinline]] Match search_pattern(Call call, Pattern& pattern, std::string_view subject, const char* from) {
  Choices choices;
  return Matcher(call, pattern, subject, choices).search(from);
}

}  // namespace perigee
