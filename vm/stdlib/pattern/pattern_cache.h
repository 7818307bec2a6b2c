// The compiled patterns of a state. Each lies in a userdata, in a table under its source.
//
// Compiling costs more than one short match saves, and programs build many patterns that they use once. So a pattern is
// matched straight from its source at first, and compiled when that takes long or has happened often.
#pragma once

#include "vm/object/userdata.h"
#include "vm/runtime/state.h"
#include "vm/stdlib/pattern/pattern.h"

namespace perigee {

class PatternCache : public Attachment {
 public:
  // A compiled item takes 88 times the room of its source.
  static constexpr std::size_t longest_compiled_source = 2048;

  // Null if it is not compiled. The next `compile` may drop it.
  Userdata* find(String* source) const {
    if (compiled_ == nullptr || locale_ != character_locale_identity()) return nullptr;
    if (!source->is_short()) return find_long(source);
    const HashEntry* entry = compiled_->dictionary->find_short_string(source);
    return entry != nullptr ? entry->value().as_userdata() : nullptr;
  }

  // For a pattern that `find` lacks. Picking now and then needs no count for each, and soon picks the frequent ones.
  bool is_time_to_compile() { return ++miss_count_ % misses_for_a_compilation == 0; }

  // The result holds the Pattern that `reader` reads from `source`, and keeps that alive.
  Userdata* compile(State& state, String* source, PatternReader reader, bool is_shared);

  void mark_roots(Marker& marker) override { marker.mark(static_cast<Object*>(compiled_)); }

  CharacterClasses classes;

 private:
  static constexpr std::uint32_t misses_for_a_compilation = 32;

  [[nodiscard]] Userdata* find_long(String* source) const;

  Table* compiled_ = nullptr;  // a dictionary
  std::size_t compiled_bytes_ = 0;
  std::uintptr_t locale_ = 0;
  std::uint32_t miss_count_ = 0;
};

}  // namespace perigee
