#include "vm/ffi/parser/keywords.h"

#include <array>

namespace perigee::ffi {
namespace {

enum class Spelling : std::uint8_t { plain, underscored, either };

// The text lies in the row, since a pointer would need a relocation at every start.
struct KeywordRow {
  char text[15];
  Keyword keyword;
  Spelling spelling = Spelling::plain;
};

constexpr auto keyword_rows = std::to_array<KeywordRow>({
    {"int", Keyword::int_},
    {"char", Keyword::char_},
    {"void", Keyword::void_},
    {"const", Keyword::const_, Spelling::either},
    {"struct", Keyword::struct_},
    {"unsigned", Keyword::unsigned_},
    {"long", Keyword::long_},
    {"short", Keyword::short_},
    {"double", Keyword::double_},
    {"float", Keyword::float_},
    {"bool", Keyword::bool_},
    {"_Bool", Keyword::bool_},
    {"signed", Keyword::signed_, Spelling::either},
    {"complex", Keyword::complex, Spelling::either},
    {"_Complex", Keyword::complex},
    {"int8", Keyword::int8, Spelling::underscored},
    {"int16", Keyword::int16, Spelling::underscored},
    {"int32", Keyword::int32, Spelling::underscored},
    {"int64", Keyword::int64, Spelling::underscored},
    {"int128", Keyword::int128, Spelling::underscored},
    {"union", Keyword::union_},
    {"enum", Keyword::enum_},
    {"typedef", Keyword::typedef_},
    {"extern", Keyword::extern_},
    {"static", Keyword::static_},
    {"register", Keyword::register_},
    {"auto", Keyword::register_},
    {"volatile", Keyword::volatile_, Spelling::either},
    {"attribute", Keyword::attribute, Spelling::underscored},
    {"declspec", Keyword::declspec, Spelling::underscored},
    {"_Alignas", Keyword::alignas_},
    {"ptr32", Keyword::pointer32, Spelling::underscored},
    {"ptr64", Keyword::ignored, Spelling::underscored},
    {"restrict", Keyword::ignored, Spelling::either},
    {"inline", Keyword::ignored, Spelling::either},
    {"_Noreturn", Keyword::ignored},
    {"_Thread_local", Keyword::ignored},
    {"thread", Keyword::ignored, Spelling::underscored},
    {"extension", Keyword::ignored, Spelling::underscored},
    {"cdecl", Keyword::ignored, Spelling::underscored},
    {"fastcall", Keyword::ignored, Spelling::underscored},
    {"stdcall", Keyword::ignored, Spelling::underscored},
    {"thiscall", Keyword::ignored, Spelling::underscored},
    {"asm", Keyword::asm_, Spelling::either},
    {"sizeof", Keyword::sizeof_},
    {"alignof", Keyword::alignof_, Spelling::underscored},
    {"_Alignof", Keyword::alignof_},
    {"_Static_assert", Keyword::static_assert_},
});

}  // namespace

std::string_view without_underscores(std::string_view word) {
  if (!word.starts_with("__")) return word;
  word.remove_prefix(2);
  if (word.ends_with("__")) word.remove_suffix(2);
  return word;
}

Keyword keyword_of(std::string_view word) {
  const std::string_view stem = without_underscores(word);
  const Spelling excluded = stem.size() == word.size() ? Spelling::underscored : Spelling::plain;
  for (const KeywordRow& row : keyword_rows) {
    if (stem.starts_with(row.text[0]) && stem == row.text && row.spelling != excluded) return row.keyword;
  }
  return Keyword::none;
}

}  // namespace perigee::ffi
