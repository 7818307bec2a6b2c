// The conversions between numbers and text that `tonumber` and string.format leave to C in the old dialects.
#include "vm/runtime/conversions.h"

#include <cctype>
#include <cstdlib>
#include <cstring>
#include <optional>

#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/base/foreign_numbers.h"
#include "vm/stdlib/base/numeral_in_base.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/rules/base.h"
#include "vm/stdlib/rules/luajit.h"
#include "vm/stdlib/rules/string.h"

namespace perigee::legacy {
namespace {

// So a minus sign wraps around, and a numeral that is too large stands for the largest.
Value read_with_strtoul(const Dialect& dialect, const char* text, int base) {
  char* end = nullptr;
  const unsigned long long value = std::strtoull(text, &end, base);
  if (end == text) return {};
  while (std::isspace(static_cast<unsigned char>(*end)) != 0) ++end;
  if (*end != '\0') return {};
  if (rule::tonumber_keeps_sign(dialect) && std::strchr(text, '-') != nullptr)
    return number_from(dialect, -static_cast<double>(std::strtoull(std::strchr(text, '-') + 1, nullptr, base)));
  return number_from(dialect, static_cast<double>(value));
}

Value read_as_double(const Dialect& dialect, std::string_view text, int base) {
  const std::optional<NumeralInBase> numeral = NumeralInBase::read(text, base);
  if (!numeral) return {};
  const auto magnitude = numeral->magnitude<double>();
  return number_from(dialect, numeral->is_negative ? -magnitude : magnitude);
}

}  // namespace

Outcome tonumber_with_base(Call call) {
  const Dialect& dialect = call.state().dialect;
  const bool is_like_strtoul = rule::tonumber_reads_like_strtoul(dialect);
  const auto base = static_cast<int>(int_argument(call, 2));
  if (base == 10 && is_like_strtoul)
    return call.result(to_number(dialect, ForeignNumbers::unbox(call.state(), call.any(1))));
  const std::string_view text = call.text(1);
  call.check(base >= 2 && base <= 36, 2, "base out of range");
  return call.result(is_like_strtoul ? read_with_strtoul(dialect, c_text(call, 1), base)
                                     : read_as_double(dialect, text, base));
}

// Outside the range of the type, the results are those of C's casts on x86-64.
std::int64_t integer_to_format(Call call, int argument, bool is_signed) {
  const double number = call.number(argument);
  if (rule::format_checks_range(call.state().dialect)) {
    if (is_signed) {
      call.check(number >= -0x1p63 && number < 0x1p63, argument, "not a number in proper range");
    } else {
      call.check(number > -1 && number < 0x1p64, argument, "not a non-negative number in proper range");
    }
  }
  if (is_signed || !(number >= 0x1p63)) return call.integer(argument);
  return number < 0x1p64 ? static_cast<std::int64_t>(static_cast<std::uint64_t>(number)) : 0;
}

void append_lightly_quoted(TextBuffer& buffer, std::string_view text) {
  buffer.append('"');
  for (const char byte : text) {
    switch (byte) {
      case '\0': buffer.append("\\000"); break;
      case '\r': buffer.append("\\r"); break;
      case '"':
      case '\\':
      case '\n': buffer.append('\\'); [[fallthrough]];
      default: buffer.append(byte);
    }
  }
  buffer.append('"');
}

}  // namespace perigee::legacy
