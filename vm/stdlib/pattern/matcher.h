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

// One builtin's use of a pattern, whose source stays reachable.
class PatternSearch {
 public:
  PatternSearch(Call call, String* source, Caret caret = Caret::anchors)
      : call_(call),
        source_(source),
        cache_(call.state().attachment<PatternCache>()),
        is_anchored_(caret == Caret::anchors && source->view().starts_with('^')),
        is_shared_(is_anchored_ || !source->view().starts_with('^')),
        compiled_(call.state(), {}) {
    if (Userdata* known = is_shared_ ? cache_.find(source) : nullptr) compiled_.value = known;
  }

  [[nodiscard]] bool is_anchored() const { return is_anchored_; }

  // The first match that starts at `from` or later; `from` is in the subject or at its end. Raises the errors of a
  // malformed pattern, and serves interrupts, but runs no Lua code.
  Match find(std::string_view subject, const char* from) {
    return compiled_.value.is_nil() ? find_from_source(subject, from) : find_compiled(subject, from);
  }

  Captures captures;

 private:
  Match find_compiled(std::string_view subject, const char* from);
  Match find_from_source(std::string_view subject, const char* from);

  Call call_;
  String* source_;
  PatternCache& cache_;
  bool is_anchored_;
  bool is_shared_;  // the source means the same to every builtin
  Rooted compiled_;
};

}  // namespace perigee
