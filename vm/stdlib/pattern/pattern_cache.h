// The patterns that a state has used lately, in compiled form.
//
// An entry is found by its text. The address of the string that last asked for it saves comparing the text, but only
// until the next collection, after which another string may have that address.
#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "vm/runtime/state.h"
#include "vm/stdlib/pattern/character_classes.h"
#include "vm/stdlib/pattern/pattern.h"

namespace perigee {

class PatternCache : public Attachment {
 public:
  // The next call may drop the pattern: copy the pointer to keep it while Lua code runs.
  const std::shared_ptr<Pattern>& get(Space& space, String* source, Caret caret) {
    const Entry& entry = row_for(source->hash).front();
    if (entry.address == source && entry.collection == space.collection_count && entry.caret == caret &&
        locale_ == character_locale_identity()) [[likely]] {
      return entry.pattern;
    }
    return find_or_compile(space, source, caret);
  }

  CharacterClasses classes;

 private:
  struct Entry {
    const String* address = nullptr;
    std::uint32_t collection = 0;
    Caret caret = Caret::anchors;
    std::shared_ptr<Pattern> pattern;
  };

  using Row = std::array<Entry, 4>;  // the most recently used first

  Row& row_for(std::uint32_t hash) { return rows_[hash / 2 % rows_.size()]; }
  const std::shared_ptr<Pattern>& find_or_compile(Space& space, String* source, Caret caret);

  std::uintptr_t locale_ = 0;
  std::array<Row, 128> rows_;
  Entry large_;  // large patterns share one place, which bounds the cache's memory
};

inline const std::shared_ptr<Pattern>& cached_pattern(State& state, String* source, Caret caret = Caret::anchors) {
  return state.attachment<PatternCache>().get(state, source, caret);
}

}  // namespace perigee
