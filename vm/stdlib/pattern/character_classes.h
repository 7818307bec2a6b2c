// What the C locale says about bytes: the classes of patterns, such as %a, and the cases of letters.
#pragma once

#include <array>
#include <cctype>
#include <clocale>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "vm/stdlib/pattern/byte_set.h"

namespace perigee {

// Differs between locales that classify bytes differently. Anything in the process may set the locale, so whoever keeps
// a conclusion about it compares this before each use.
inline std::uintptr_t character_locale_identity() {
#ifdef __GLIBC__
  return reinterpret_cast<std::uintptr_t>(*__ctype_b_loc());
#else
  return std::hash<std::string_view>()(std::setlocale(LC_CTYPE, nullptr));
#endif
}

// Asks the C library each question once for each locale.
class CharacterClasses {
 public:
  // The class that `letter` names after a '%', if it names one.
  std::optional<ByteSet> named(char letter);

  // Whether the letters with another case are just those of ASCII.
  bool has_ascii_cases() {
    follow_locale();
    if (!has_ascii_cases_) has_ascii_cases_ = examine_cases();
    return *has_ascii_cases_;
  }

 private:
  static bool examine_cases();

  void follow_locale() {
    if (locale_ == character_locale_identity()) return;
    locale_ = character_locale_identity();
    sets_.fill(std::nullopt);
    has_ascii_cases_.reset();
  }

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
