// string.format: reads the conversions, checks them as the dialect does, and takes their arguments.
#include <charconv>
#include <string>

#include <algorithm>
#include "compiler/dialect/numbers.h"
#include "compiler/support/zero_bytes.h"
#include "vm/object/text_buffer.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/rules/auxiliary.h"
#include "vm/stdlib/rules/string.h"
#include "vm/stdlib/string/builtins.h"
#include "vm/stdlib/string/conversion.h"
#include "vm/stdlib/string/literal.h"

namespace perigee {
namespace {

// A bit for each thing that can stand between a '%' and its letter.
enum Modifier : std::uint8_t {
  minus_flag = 1,
  zero_flag = 2,
  plus_flag = 4,
  space_flag = 8,
  hash_flag = 16,
  precision_part = 32,
  misplaced_part = 64,  // a third digit, a second point, or a flag after the width
};

constexpr unsigned text_modifiers = minus_flag | precision_part;
constexpr unsigned unsigned_modifiers = text_modifiers | zero_flag;
constexpr unsigned signed_modifiers = unsigned_modifiers | plus_flag | space_flag;
constexpr unsigned float_modifiers = signed_modifiers | hash_flag;

constexpr unsigned flag_bit(char byte) {
  switch (byte) {
    case '-': return minus_flag;
    case '0': return zero_flag;
    case '+': return plus_flag;
    case ' ': return space_flag;
    case '#': return hash_flag;
    default: return 0;
  }
}

constexpr bool is_decimal_digit(char byte) { return byte >= '0' && byte <= '9'; }

class Formatter {
 public:
  Formatter(Call call, std::string_view format)
      : call_(call),
        dialect_(call.state().dialect),
        at_(format.data()),
        end_(at_ + format.size()),
        result_(call.state()) {}

  String* run() {
    while (true) {
      const char* const plain = at_;
      while (at_ != end_ && *at_ != '%') ++at_;
      result_.append({plain, at_});
      if (at_ == end_) return result_.to_string();
      start_ = at_++;
      if (peek() == '%') {
        result_.append(*at_++);
      } else {
        ++argument_;
        call_.check(argument_ <= call_.count(), argument_, "no value");
        convert();
      }
    }
  }

 private:
  static constexpr std::ptrdiff_t most_lax_flags = 5;
  static constexpr std::ptrdiff_t most_modifier_bytes = 20;
  static constexpr std::size_t shortest_uncut_text = 100;

  [[nodiscard]] char peek() const { return at_ != end_ ? *at_ : '\0'; }

  void convert() {
    conversion_ = {};
    modifiers_ = 0;
    if (peek() <= '9') read_modifiers();
    conversion_.letter = peek();
    if (at_ != end_) ++at_;

    switch (conversion_.letter) {
      case 'd':
      case 'i': return convert_integer(signed_modifiers);
      case 'u': return convert_integer(unsigned_modifiers);
      case 'o':
      case 'x':
      case 'X': return convert_integer(unsigned_modifiers | hash_flag);
      case 'a':
      case 'A':
        if (!rule::formats_hexadecimal_floats(dialect_)) refuse_letter();
        allow(float_modifiers);
        [[fallthrough]];
      case 'e':
      case 'E':
      case 'f':
      case 'g':
      case 'G': return convert_float();
      case 'c': return convert_character();
      case 's': return convert_text();
      case 'q': return convert_literal();
      case 'p':
        if (rule::formats_pointers(dialect_)) return convert_pointer();
        [[fallthrough]];
      default: refuse_letter();
    }
  }

  int read_two_digits() {
    int value = 0;
    for (int count = 0; count < 2 && is_decimal_digit(peek()); ++count) value = value * 10 + (*at_++ - '0');
    return value;
  }

  void read_modifiers() {
    for (; flag_bit(peek()) != 0; ++at_) modifiers_ |= flag_bit(peek());
    const std::ptrdiff_t flag_count = at_ - start_ - 1;
    conversion_.pads_right = (modifiers_ & minus_flag) != 0;
    conversion_.pads_with_zeros = (modifiers_ & zero_flag) != 0;
    conversion_.shows_plus = (modifiers_ & plus_flag) != 0;
    conversion_.shows_space = (modifiers_ & space_flag) != 0;
    conversion_.is_alternative = (modifiers_ & hash_flag) != 0;
    conversion_.width = read_two_digits();
    if (peek() == '.') {
      ++at_;
      modifiers_ |= precision_part;
      conversion_.precision = read_two_digits();
    }

    if (rule::checks_format_flags(dialect_)) {
      for (; is_decimal_digit(peek()) || peek() == '.' || flag_bit(peek()) != 0; ++at_) modifiers_ |= misplaced_part;
      if (at_ - start_ - 1 > most_modifier_bytes) call_.error("invalid format (too long)");
    } else {
      if (flag_count > most_lax_flags) call_.error("invalid format (repeated flags)");
      if (is_decimal_digit(peek())) call_.error("invalid format (width or precision too long)");
    }
  }

  [[nodiscard]] bool is_bare() const { return at_ - start_ == 2; }

  void allow(unsigned allowed) const {
    if ((modifiers_ & ~allowed) != 0 && rule::checks_format_flags(dialect_)) refuse_modifiers();
  }

  [[nodiscard]] std::int64_t integer_to_convert(bool is_signed) const {
    const Value value = call_.slot(argument_);
    if (value.is_integer() && (is_signed || value.as_integer() >= 0)) return value.as_integer();
    if (!rule::numbers_are_doubles(dialect_)) return call_.integer(argument_);
    return legacy::integer_to_format(call_, argument_, is_signed);
  }

  void convert_integer(unsigned allowed) {
    const std::int64_t value = integer_to_convert(allowed == signed_modifiers);
    if (is_bare() && conversion_.letter == 'd') {
      constexpr std::size_t longest = 20;
      char* text = result_.prepare(longest);
      return result_.commit(std::to_chars(text, text + longest, value).ptr - text);
    }
    allow(allowed);
    append_integer(result_, conversion_, value);
  }

  void convert_float() {
    const double value = call_.number(argument_);
    allow(float_modifiers);
    append_float(result_, conversion_, value);
  }

  void convert_character() {
    allow(minus_flag);
    const std::int64_t code = call_.integer(argument_);
    // The dialect that drops a zero byte also casts straight to a C int, which makes one of whatever does not fit.
    const bool is_lost = !rule::formats_zero_byte(dialect_) && code != static_cast<std::int32_t>(code);
    const char byte = is_lost ? '\0' : static_cast<char>(code);
    if (byte == '\0' && !rule::formats_zero_byte(dialect_)) {
      // Only the padding before it remains.
      return result_.append(conversion_.pads_right ? 0 : std::max(conversion_.width - 1, 0), ' ');
    }
    append_padded(result_, conversion_, {&byte, 1});
  }

  void convert_text() {
    const Value value = call_.slot(argument_);
    const bool is_text = value.is_string() || value.is_number();
    if (!rule::formats_any_value(dialect_)) {
      if (!is_text) call_.type_error(argument_, "string");
    } else if (!is_text || !metamethod_of(call_.state(), value, Metamethod::to_string).is_nil()) {
      String* shown = to_display_string(call_.thread(), value);
      call_.slot(argument_) = shown;
    }
    NumeralBuffer numeral;
    std::string_view text = text_of(call_.slot(argument_), numeral, dialect_);
    if (rule::format_cuts_text_at_zero(dialect_)) {
      if (text.size() >= shortest_uncut_text && conversion_.precision == Conversion::no_precision) {
        return result_.append(text);
      }
      text = before_zero(text);
    }
    if (is_bare()) return result_.append(text);
    call_.check(text.find('\0') == std::string_view::npos, argument_, "string contains zeros");
    allow(text_modifiers);
    const bool is_cut = conversion_.precision != Conversion::no_precision;
    append_padded(result_, conversion_, is_cut ? text.substr(0, conversion_.precision) : text);
  }

  void convert_literal() {
    if (!is_bare() && rule::checks_format_flags(dialect_)) call_.error("specifier '%q' cannot have modifiers");
    append_literal(call_, result_, argument_);
  }

  void convert_pointer() {
    allow(minus_flag);
    const void* address = address_of(call_.slot(argument_));
    if (address == nullptr) return append_padded(result_, conversion_, "(null)");
    conversion_.letter = 'x';
    conversion_.is_alternative = true;
    append_integer(result_, conversion_, reinterpret_cast<std::intptr_t>(address));
  }

  // The conversion as a message quotes it.
  [[nodiscard]] std::string_view spelling() const { return before_zero({start_, at_}); }

  [[noreturn, gnu::noinline]] void refuse_modifiers() const {
    call_.error({"invalid conversion specification: '", spelling(), "'"});
  }

  [[noreturn, gnu::noinline]] void refuse_letter() const {
    const auto letter = static_cast<unsigned char>(conversion_.letter);
    if (rule::checks_format_flags(dialect_)) call_.error({"invalid conversion '", spelling(), "' to 'format'"});
    if (letter == 0 && !rule::formats_zero_byte(dialect_)) call_.error("invalid option '%' to 'format'");
    if ((letter >= ' ' && letter <= '~') || rule::quotes_any_byte(dialect_)) {
      call_.error({"invalid option '%", conversion_.letter, "' to 'format'"});
    }
    call_.error({"invalid option '%<\\", int{letter}, ">' to 'format'"});
  }

  Call call_;
  const Dialect& dialect_;
  const char* at_;
  const char* const end_;
  int argument_ = 1;

  // The conversion at hand.
  const char* start_ = nullptr;
  Conversion conversion_;
  unsigned modifiers_ = 0;

  TextBuffer result_;
};

}  // namespace

Outcome string_format(Call call) { return call.result(Formatter(call, call.text(1)).run()); }

}  // namespace perigee
