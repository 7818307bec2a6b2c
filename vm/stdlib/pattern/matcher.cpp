// The matcher is a loop. An item that could have matched otherwise leaves a choice on a list, and a failure takes up
// the newest choice. Captures need no undoing, as the items that set them run again.
#include "vm/stdlib/pattern/matcher.h"

#include <array>
#include <cstring>

#include "vm/runtime/hooks.h"
#include "vm/stdlib/rules/string.h"

namespace perigee {
namespace {

// Whether the text at `at` is `text`. Most comparisons end within a few bytes.
[[gnu::always_inline]] inline bool continues_with(const char* at, const char* end, std::string_view text) {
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

// A matcher gets its items from one of the next two. `choice` numbers the choice that the current item may leave.

class CompiledItems {
 public:
  static constexpr bool has_level_items = true;

  explicit CompiledItems(const Pattern& pattern) : pattern_(pattern) {}

  [[nodiscard]] const SearchPlan& plan() const { return pattern_.plan; }
  [[nodiscard]] const PatternItem* leading_repetition() const { return pattern_.leading_repetition; }
  [[nodiscard]] const CaptureKinds& captures() const { return pattern_.captures; }

  const PatternItem* first() { return pattern_.items().data(); }
  static const PatternItem* after(const PatternItem* item, std::size_t /*choice*/) { return item + 1; }

 private:
  const Pattern& pattern_;
};

// Reads each item as it is needed, and keeps only those that have left a choice.
class SourceItems {
 public:
  static constexpr bool has_level_items = false;

  SourceItems(PatternReader reader, bool is_anchored, std::size_t most_reads)
      : start_(reader), reads_left_(most_reads) {
    if (is_anchored) return;
    PatternItem item;
    do {
      reader.read(item);
    } while (item.is_capture_end());
    plan_ = SearchPlan::of(item, possible_starts(item));
  }

  [[nodiscard]] const SearchPlan& plan() const { return plan_; }
  [[nodiscard]] static const PatternItem* leading_repetition() { return nullptr; }
  [[nodiscard]] const CaptureKinds& captures() const { return last_->reader.captures(); }
  [[nodiscard]] bool has_given_up() const { return reads_left_ == 0; }

  const PatternItem* first() { return read(start_, 0); }
  const PatternItem* after(const PatternItem* item, std::size_t choice) {
    return read(reinterpret_cast<const Entry*>(item)->reader, choice);
  }

 private:
  struct Entry {
    PatternItem item;
    PatternReader reader;  // just past it
  };

  // Giving up looks like the end of the pattern.
  const PatternItem* read(const PatternReader& reader, std::size_t choice) {
    void* place = &entries_[choice * sizeof(Entry)];
    // An item that has left no choice is replaced by the next, and its reader just goes on.
    if (place != last_ || &reader != &last_->reader) {
      const PatternReader copy = reader;  // it may lie in that place
      last_ = new (place) Entry{{}, copy};
    }
    PatternItem& item = last_->item;
    item.kind = PatternItem::Kind::accept;
    if (--reads_left_ != 0) last_->reader.read(item);
    if (item.kind == PatternItem::Kind::longest && last_->reader.is_sure_to_accept())
      item.kind = item.set.is_full() ? PatternItem::Kind::rest : PatternItem::Kind::run;
    return &item;
  }

  PatternReader start_;
  std::size_t reads_left_;
  SearchPlan plan_;
  Entry* last_ = nullptr;
  alignas(Entry) std::array<std::byte, (most_match_levels + 1) * sizeof(Entry)> entries_;
};

// Each choice belongs to a level.
using Choices = std::array<MatchChoice, most_match_levels>;

}  // namespace

// All of it is inlined, so that its members stay in registers.
template <typename Items>
class PatternSearch::Matcher {
 public:
  [[gnu::always_inline]] Matcher(PatternSearch& owner, Items& items, std::string_view subject, MatchChoice* choices)
      : owner_(owner), items_(items), begin_(subject.data()), end_(begin_ + subject.size()), choices_(choices) {}

  [[gnu::always_inline]] Match search(const char* from, bool is_anchored) {
    const SearchPlan& plan = items_.plan();
    const SearchPlan::Start start = is_anchored ? SearchPlan::Start::anywhere : plan.start;
    while (true) {
      if (start == SearchPlan::Start::at_prefix) {
        from = find_text(from, end_, plan.prefix);
        if (from == nullptr) return {};
      } else if (start == SearchPlan::Start::after_hopeless_bytes) {
        from = skip_run(plan.hopeless_starts, from, end_);
      }
      if (const char* end = match_at(from)) {
        static_cast<CaptureKinds&>(owner_.captures) = items_.captures();
        return {from, end};
      }
      if (is_anchored || must_stop()) return {};
      if (const PatternItem* leading = items_.leading_repetition()) from = skip_run(leading->set, from, end_);
      if (from == end_) return {};
      ++from;
    }
  }

 private:
  using Kind = PatternItem::Kind;

  // Where the match ends, or null.
  [[gnu::always_inline]] const char* match_at(const char* at) {
    levels_ = 0;
    for (const PatternItem* item = items_.first(); item->kind != Kind::accept;
         item = items_.after(item, choice_count_)) {
      if constexpr (!Items::has_level_items) {
        const bool is_level = item->is_capture_end() || (item->is_quantified() && is_at_member(*item, at));
        if (is_level && !enter_level()) return nullptr;
      }
      if (advance(*item, at)) continue;
      if (choice_count_ == 0 || must_stop()) return nullptr;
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
      case Kind::text: return advance_over(item.text, at);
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
      case Kind::open_capture: owner_.captures.begins[item.capture] = at; return true;
      case Kind::close_capture: owner_.captures.ends[item.capture] = at; return true;
      case Kind::same_as_capture: return advance_over(owner_.captures.text(item.capture), at);
      case Kind::balanced: at = skip_balanced(at, end_, item.byte, item.closer); return at != nullptr;
      case Kind::frontier: return !item.set.has(at == begin_ ? '\0' : at[-1]) && item.set.has(at == end_ ? '\0' : *at);
      case Kind::subject_end: return at == end_;
      case Kind::level: return enter_level();
      case Kind::level_if_member: return !is_at_member(item, at) || enter_level();
      case Kind::impossible: return false;
      case Kind::fault: owner_.meet_fault(item.text, item.byte); return false;
      case Kind::accept: break;
    }
    __builtin_unreachable();
  }

  [[gnu::always_inline]] bool advance_over(std::string_view text, const char*& at) const {
    if (!continues_with(at, end_, text)) return false;
    at += text.size();
    return true;
  }

  [[gnu::always_inline]] bool is_at_member(const PatternItem& item, const char* at) const {
    return at != end_ && item.set.has(*at);
  }

  [[gnu::always_inline]] void offer(const PatternItem& item, const char* position, const char* earliest = nullptr) {
    choices_[choice_count_++] = {&item, position, earliest, levels_};
  }

  [[gnu::always_inline]] bool enter_level() {
    if (++levels_ <= most_match_levels) return true;
    owner_.meet_fault("pattern too complex");
    return false;
  }

  [[gnu::always_inline]] bool must_stop() {
    if (owner_.state_.interrupt_flags.has(InterruptFlags::Reason::interrupt)) [[unlikely]]
      owner_.meet_interrupt();
    return owner_.has_given_up_;
  }

  // The next place where the item of the newest choice can end. Drops the choice if that is its last.
  [[gnu::always_inline]] const char* backtrack() {
    MatchChoice& choice = choices_[choice_count_ - 1];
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

  PatternSearch& owner_;
  Items& items_;
  const char* const begin_;
  const char* const end_;
  MatchChoice* choices_;
  std::size_t choice_count_ = 0;
  std::size_t levels_ = 0;
};

[[gnu::noinline]] void PatternSearch::meet_fault(std::string_view message, char detail) {
  if (trouble_ == Trouble::is_handled)
    Call(*state_.thread).error({message, std::string_view(&detail, detail != 0 ? 1 : 0)});
  has_given_up_ = true;
}

[[gnu::noinline]] void PatternSearch::meet_interrupt() {
  if (trouble_ == Trouble::is_handled) return serve_interrupt(*state_.thread);
  has_given_up_ = true;
}

// These two are not inlined, so that the choices take no room on the native stack while string.gsub calls back.

[[gnu::noinline]] Match PatternSearch::find_compiled(std::string_view subject, const char* from) {
  CompiledItems items(*pattern_);
  Choices choices;
  MatchChoice* room = pattern_->choices != nullptr ? pattern_->choices : choices.data();
  return Matcher<CompiledItems>(*this, items, subject, room).search(from, is_anchored_);
}

[[gnu::noinline]] Match PatternSearch::find_from_source(std::string_view subject, const char* from) {
  // By then, reading has cost about as much as compiling would have.
  constexpr std::size_t most_reads = 64;
  std::string_view source = source_->view();
  if (is_anchored_) source.remove_prefix(1);
  if (is_anchored_ && PatternReader::rules_out(source, {from, subject.data() + subject.size()})) return {};
  const PatternReader reader(source, cache_.classes, state_.dialect);
  const bool may_compile = source_->length <= PatternCache::longest_compiled_source;
  // Only a compiled pattern has room for any number of choices.
  const bool must_compile = source.size() > most_match_levels && !rule::limits_match_levels(state_.dialect);
  if (!must_compile && (!may_compile || !cache_.is_time_to_compile())) {
    SourceItems items(reader, is_anchored_, may_compile ? most_reads : Heap::unlimited);
    Choices choices;
    const Match match = Matcher<SourceItems>(*this, items, subject, choices.data()).search(from, is_anchored_);
    if (!items.has_given_up()) return match;
  }
  use(cache_.compile(state_, source_, reader, is_shared_ && may_compile));
  return find_compiled(subject, from);
}

}  // namespace perigee
