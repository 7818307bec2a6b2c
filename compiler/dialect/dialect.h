// The versions of Lua that Perigee speaks, and LuaJIT's variant of 5.1.
//
// Code asks for a difference between them by its name, as in `rule::reuses_closures(dialect)`, and never compares
// versions. The other headers of this folder hold the rules of the languages, one header for each subject. A rule has
// no default: with a new dialect, the compiler asks for a value in each.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace perigee {

// Selects a chunk format and an instruction set. The value is the version byte of a chunk's header.
enum class ChunkFormat : std::uint8_t { lua51 = 0x51, lua52 = 0x52, lua53 = 0x53, lua54 = 0x54, lua55 = 0x55 };

// A dialect's position among the values of a rule.
enum class DialectId : std::uint8_t { lua51, lua52, lua53, lua54, lua55, luajit };

struct Dialect {
  std::string_view name;     // as --std takes it
  std::string_view version;  // of Lua, as _VERSION and the folders of modules have it
  DialectId id;
  ChunkFormat format;
  std::uint8_t format_variant = 0;  // the byte after a chunk's version. 0 is the official format
};

inline constexpr Dialect lua51_dialect{"5.1", "5.1", DialectId::lua51, ChunkFormat::lua51};
inline constexpr Dialect lua52_dialect{"5.2", "5.2", DialectId::lua52, ChunkFormat::lua52};
inline constexpr Dialect lua53_dialect{"5.3", "5.3", DialectId::lua53, ChunkFormat::lua53};
inline constexpr Dialect lua54_dialect{"5.4", "5.4", DialectId::lua54, ChunkFormat::lua54};
inline constexpr Dialect lua55_dialect{"5.5", "5.5", DialectId::lua55, ChunkFormat::lua55};
// Its chunks are 5.1's with C numbers among the constants. The variant is 0x80 plus the version of that extension.
inline constexpr Dialect luajit_dialect{"luajit", "5.1", DialectId::luajit, ChunkFormat::lua51, 0x81};

inline constexpr const Dialect& default_dialect = lua54_dialect;
inline constexpr std::array dialects{&lua51_dialect, &lua52_dialect, &lua53_dialect,
                                     &lua54_dialect, &lua55_dialect, &luajit_dialect};

// The dialect with a name such as "5.4", or null.
constexpr const Dialect* find_dialect(std::string_view name) {
  for (const Dialect* dialect : dialects) {
    if (dialect->name == name) return dialect;
  }
  return nullptr;
}

namespace rule {

// A value for each dialect.
template <typename T>
class Rule {
 public:
  constexpr Rule(T of_51, T of_52, T of_53, T of_54, T of_55, T of_luajit)
      : values_{of_51, of_52, of_53, of_54, of_55, of_luajit} {}

  constexpr T operator()(const Dialect& dialect) const { return values_[static_cast<std::size_t>(dialect.id)]; }

 private:
  std::array<T, dialects.size()> values_;
};

using Flag = Rule<bool>;
inline constexpr bool yes = true;
inline constexpr bool no = false;
inline constexpr Flag only_in_luajit{no, no, no, no, no, yes};

// C data are part of the language. They have the type "cdata" and literals such as 1LL, and `==` and `<` ask them about
// values of any type.
inline constexpr Flag has_cdata = only_in_luajit;

}  // namespace rule

// NOLINTBEGIN(bugprone-return-const-ref-from-parameter): the values are constants, or are copied at once

// One of a table for each chunk format. Only what follows from the instruction set or the layout is chosen so.
template <typename T>
constexpr const T& by_format(ChunkFormat format, const T& of_51, const T& of_52, const T& of_53, const T& of_54,
                             const T& of_55) {
  switch (format) {
    case ChunkFormat::lua51: return of_51;
    case ChunkFormat::lua52: return of_52;
    case ChunkFormat::lua53: return of_53;
    case ChunkFormat::lua55: return of_55;
    case ChunkFormat::lua54: break;
  }
  return of_54;
}

// NOLINTEND(bugprone-return-const-ref-from-parameter)

}  // namespace perigee
