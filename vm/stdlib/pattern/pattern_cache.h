// The compiled patterns of a state. Each lies in a userdata, in a table under its source.
//
// Compiling costs more than one short match saves, and programs build many patterns that they use once. So a pattern is
// matched straight from its source at first, and compiled when that takes long or has happened often.
#pragma once

#include <array>

#include "vm/object/userdata.h"
#include "vm/runtime/state.h"
#include "vm/stdlib/pattern/pattern.h"

namespace perigee {

class PatternCache : public Attachment {
 public:
  // A compiled item takes 88 times the room of its source.
  static constexpr std::size_t longest_compiled_source = 2048;

  // Null if it is not compiled. The next `compile` may drop it.
  [[gnu::always_inline]] Userdata* find(String* source) {
    const Recent& recent = recent_place(source);
    if (recent.source != source) return find_in_table(source);
    return !pattern_in(recent.holder).depends_on_locale || locale_ == character_locale_identity() ? recent.holder
                                                                                                  : nullptr;
  }

  [[gnu::always_inline]] bool is_recent(const String* source) { return recent_place(source).source == source; }

  [[gnu::always_inline]] static const Pattern& pattern_in(Userdata* holder) {
    return *static_cast<const Pattern*>(holder->data());
  }

  // For a pattern that `find` lacks. Picking now and then needs no count for each, and soon picks the frequent ones.
  bool is_time_to_compile() { return ++miss_count_ % misses_for_a_compilation == 0; }

  // The result holds the Pattern that `reader` reads from `source`, and keeps that alive.
  Userdata* compile(State& state, String* source, PatternReader reader, bool is_shared);

  void mark_roots(Marker& marker) override { marker.mark(static_cast<Object*>(compiled_)); }

  CharacterClasses classes;

 private:
  static constexpr std::uint32_t misses_for_a_compilation = 32;

  // An entry of the table, which keeps both alive.
  struct Recent {
    const String* source = nullptr;
    Userdata* holder = nullptr;
  };

  [[gnu::always_inline]] Recent& recent_place(const String* source) { return recent_[source->hash % recent_.size()]; }
  Userdata* find_in_table(String* source);

  Table* compiled_ = nullptr;  // a dictionary
  std::size_t compiled_bytes_ = 0;
  std::uintptr_t locale_ = 0;
  std::uint32_t miss_count_ = 0;
  std::array<Recent, 256> recent_;
};

}  // namespace perigee
