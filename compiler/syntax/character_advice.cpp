#include "compiler/syntax/character_advice.h"

#include <array>
#include <cstdint>
#include <cstdio>

#include "compiler/support/inline_text.h"
#include "compiler/support/text_encoding.h"

namespace perigee::front_end {
namespace {

struct Lookalike {
  char32_t first;
  char32_t last;
  InlineText<30> description;
  InlineText<56> remedy;
};

constexpr const char* type_a_space = "type a plain space instead";
constexpr const char* delete_it = "delete it";

constexpr auto lookalikes = std::to_array<Lookalike>({
    {0x00, 0x00, "a zero byte", "delete it, or save the file as UTF-8 if it is UTF-16"},
    {0x01, 0x1F, "a control character", delete_it},
    {0x7F, 0x9F, "a control character", delete_it},
    {0xA0, 0xA0, "a no-break space", type_a_space},
    {0xAB, 0xAB, "an angle quote", "type \" instead"},
    {0xAD, 0xAD, "a soft hyphen", delete_it},
    {0xB4, 0xB4, "an acute accent", "type ' instead"},
    {0xBB, 0xBB, "an angle quote", "type \" instead"},
    {0xD7, 0xD7, "a multiplication sign", "type * instead"},
    {0xF7, 0xF7, "a division sign", "type / instead"},
    {0x37E, 0x37E, "a Greek question mark", "type ; instead"},
    {0x2000, 0x200A, "a typographic space", type_a_space},
    {0x200B, 0x200B, "a zero-width space", delete_it},
    {0x200C, 0x200F, "an invisible formatting mark", delete_it},
    {0x2010, 0x2012, "a typographic hyphen", "type - instead"},
    {0x2013, 0x2015, "a dash", "type - instead, or -- to start a comment"},
    {0x2018, 0x201B, "a curly quote", "type ' instead"},
    {0x201C, 0x201F, "a curly quote", "type \" instead"},
    {0x2026, 0x2026, "an ellipsis", "type ... instead"},
    {0x2028, 0x2029, "a Unicode line break", "type a plain line break instead"},
    {0x202A, 0x202E, "an invisible formatting mark", delete_it},
    {0x202F, 0x202F, "a no-break space", type_a_space},
    {0x2032, 0x2032, "a prime", "type ' instead"},
    {0x2033, 0x2033, "a double prime", "type \" instead"},
    {0x205F, 0x205F, "a typographic space", type_a_space},
    {0x2060, 0x206F, "an invisible formatting mark", delete_it},
    {0x2212, 0x2212, "a minus sign", "type - instead"},
    {0x2260, 0x2260, "a not-equal sign", "type ~= instead"},
    {0x2264, 0x2264, "a less-or-equal sign", "type <= instead"},
    {0x2265, 0x2265, "a greater-or-equal sign", "type >= instead"},
    {0x3000, 0x3000, "an ideographic space", type_a_space},
    {0xFEFF, 0xFEFF, "a byte-order mark", delete_it},
});

std::string hexadecimal(std::uint32_t value, int digits) {
  std::array<char, 9> text{};
  std::snprintf(text.data(), text.size(), "%0*X", digits, value);
  return text.data();
}

std::string explain(char32_t code_point) {
  const std::string subject = "U+" + hexadecimal(code_point, 4) + " is ";
  for (const Lookalike& entry : lookalikes) {
    if (code_point < entry.first || code_point > entry.last) continue;
    return subject + std::string(entry.description) + "; " + std::string(entry.remedy);
  }
  if (code_point >= 0xFF01 && code_point <= 0xFF5E) {
    return subject + "a full-width character; type " + static_cast<char>(code_point - 0xFF01 + '!') + " instead";
  }
  return subject + "allowed only in strings and comments; write names with A-Z, a-z, 0-9 and _";
}

}  // namespace

CharacterAdvice advise_on_character(std::string_view source) {
  const auto first = static_cast<unsigned char>(source[0]);
  if (first >= ' ' && first <= '~') return {"", 1};
  if (has_wide_mark(source)) return {"this is UTF-16 or UTF-32 that cannot be converted; save it as UTF-8", 1};
  if (const auto character = first_utf8_character(source)) return {explain(character->code_point), character->size};
  return {"byte 0x" + hexadecimal(first, 2) +
              " is neither ASCII nor UTF-8; outside strings and comments, type only ASCII letters, quotes and spaces",
          1};
}

std::string advise_on_unfinished_string(std::string_view text) {
  const bool is_double = text.front() == '"';
  const std::string_view closing_curly_quote = is_double ? "\xE2\x80\x9D" : "\xE2\x80\x99";
  return text.find(closing_curly_quote) != std::string_view::npos ? advise_on_character(closing_curly_quote).text : "";
}

}  // namespace perigee::front_end
