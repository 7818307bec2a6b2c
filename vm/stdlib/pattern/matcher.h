// Runs a pattern over a text.
#pragma once

#include <string_view>

#include "vm/runtime/call.h"
#include "vm/stdlib/pattern/pattern_cache.h"

namespace perigee {

struct Match {
  explicit operator bool() const { return end != nullptr; }
  [[nodiscard]] std::string_view view() const { return {begin, end}; }

  const char* begin = nullptr;
  const char* end = nullptr;
};

// What a '^' at the start means. string.gmatch takes it literally.
enum class Caret : std::uint8_t { anchors, is_literal };

// What a search does about a malformed pattern, and about an interrupt. Only a builtin can raise the one and serve the
// other.
enum class Trouble : std::uint8_t { is_handled, gives_up };

// One use of a pattern, whose source stays reachable.
class PatternSearch {
 public:
  [[gnu::always_inline]] PatternSearch(State& state, String* source, Trouble trouble = Trouble::is_handled,
                                       Caret caret = Caret::anchors)
      : state_(state),
        source_(source),
        cache_(state.attachment<PatternCache>()),
        trouble_(trouble),
        is_anchored_(caret == Caret::anchors && starts_with_caret(source)),
        is_shared_(caret == Caret::anchors || !starts_with_caret(source)),
        holder_(state, {}) {
    if (Userdata* known = is_shared_ ? cache_.find(source) : nullptr) use(known);
  }

  [[nodiscard]] bool is_anchored() const { return is_anchored_; }
  [[nodiscard]] bool has_given_up() const { return has_given_up_; }

  // The first match that starts at `from` or later; `from` is in the subject or at its end. It runs no Lua code.
  [[gnu::always_inline]] Match find(std::string_view subject, const char* from) {
    if (pattern_ == nullptr) return find_from_source(subject, from);
    const bool is_hopeless =
        is_anchored_ && from != subject.data() + subject.size() && pattern_->plan.hopeless_starts.has(*from);
    return is_hopeless ? Match() : find_compiled(subject, from);
  }

  Captures captures;

 private:
  template <typename Items>
  class Matcher;

  [[gnu::always_inline]] static bool starts_with_caret(const String* source) {
    return source->length != 0 && source->data[0] == '^';
  }

  [[gnu::always_inline]] void use(Userdata* holder) {
    holder_.value = holder;
    pattern_ = &PatternCache::pattern_in(holder);
  }

  Match find_compiled(std::string_view subject, const char* from);
  Match find_from_source(std::string_view subject, const char* from);
  // These return with has_given_up_ set, unless they handle the trouble.
  void meet_fault(std::string_view message, char detail = 0);
  void meet_interrupt();

  State& state_;
  String* source_;
  PatternCache& cache_;
  const Pattern* pattern_ = nullptr;  // once it is compiled
  Trouble trouble_;
  bool is_anchored_;
  bool is_shared_;  // the source means the same to every builtin
  bool has_given_up_ = false;
  Rooted holder_;
};

}  // namespace perigee
