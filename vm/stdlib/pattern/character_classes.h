// What the C locale says about bytes: the classes of patterns, such as %a, and the cases of letters.
#pragma once

#include <array>
#include <cctype>
#include <cstdint>
#include <optional>
#include <string_view>

#include "compiler/support/message.h"
#include "vm/platform/c_library.h"
#include "vm/stdlib/pattern/byte_set.h"

namespace perigee {

// Anything in the process may set the locale, so whoever keeps a conclusion about it compares this before each use.
using platform::character_locale_identity;

// Asks the C library each question once for each locale.
class CharacterClasses {
 public:
  // Adds the class that `letter` names after a '%', if it names one, as of the last follow_locale.
  bool add_named(char letter, ByteSet& set) {
    const auto index = static_cast<unsigned char>((letter | ' ') - 'a');
    if (index >= sets_.size()) return false;
    std::optional<ByteSet>& known = sets_[index];
    if (!known && !(known = examine_class(static_cast<char>(letter | ' ')))) return false;
    set = set | ((letter & ' ') != 0 ? *known : ~*known);
    return true;
  }

  void follow_locale() {
    if (locale_ == character_locale_identity()) return;
    locale_ = character_locale_identity();
    sets_.fill(std::nullopt);
    has_ascii_cases_.reset();
    last_bracket = {};
  }

  // A pattern that is matched from its source has its first set read again and again.
  struct Bracket {
    FixedText<32> text;  // after the '[', with the ']'; empty if it is longer
    ByteSet set;
  };
  Bracket last_bracket;

  // Whether the letters with another case are just those of ASCII.
  bool has_ascii_cases() {
    follow_locale();
    if (!has_ascii_cases_) has_ascii_cases_ = examine_cases();
    return *has_ascii_cases_;
  }

 private:
  static std::optional<ByteSet> examine_class(char name);
  static bool examine_cases();

  std::uintptr_t locale_ = 0;
  std::array<std::optional<ByteSet>, 26> sets_;  // by letter
  std::optional<bool> has_ascii_cases_;
};

constexpr char ascii_upper(char byte) {
  return static_cast<unsigned char>(byte - 'a') < 26 ? byte - ('a' - 'A') : byte;
}
constexpr char ascii_lower(char byte) {
  return static_cast<unsigned char>(byte - 'A') < 26 ? byte + ('a' - 'A') : byte;
}

}  // namespace perigee
