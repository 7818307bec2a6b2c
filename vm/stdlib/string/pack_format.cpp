#include "vm/stdlib/string/pack_format.h"

#include <algorithm>
#include <string>

#include "vm/stdlib/rules/auxiliary.h"
#include "vm/stdlib/string/builtins.h"

namespace perigee {
namespace {

constexpr std::size_t largest_packed_integer = 16;
constexpr std::size_t native_alignment = std::max({alignof(double), alignof(void*), alignof(std::int64_t)});

}  // namespace

PackField PackFormat::next_aligned(std::size_t offset) {
  const bool only_aligns = rest_.front() == 'X';
  PackField field = read_option();
  const std::size_t wanted = only_aligns ? read_alignment_option() : field.size;
  if (wanted <= 1 || field.kind == PackField::Kind::fixed_string) return field;

  const std::size_t alignment = std::min(wanted, largest_alignment_);
  call_.check((alignment & (alignment - 1)) == 0, 1, "format asks for alignment not power of 2");
  field.padding = -offset & (alignment - 1);
  return field;
}

std::size_t PackFormat::read_alignment_option() {
  const PackField model = has_more() ? read_option() : PackField();
  call_.check(model.size != 0 && model.kind != PackField::Kind::fixed_string, 1, "invalid next option for option 'X'");
  return model.size;
}

PackField PackFormat::read_option() {
  using enum PackField::Kind;
  if (const std::optional<PackField> plain = take_plain_option(rest_, order_)) return *plain;
  const char option = rest_.front();
  rest_.remove_prefix(1);
  switch (option) {
    case 'i': return {signed_integer, read_integer_size(sizeof(int))};
    case 'I': return {unsigned_integer, read_integer_size(sizeof(int))};
    case 's': return {counted_string, read_integer_size(sizeof(std::size_t))};
    case 'z': return {terminated_string, 0};
    case 'c':
      if (is_at_digit()) return {fixed_string, read_number()};
      call_.error("missing size for format option 'c'");
    case '!': largest_alignment_ = read_integer_size(native_alignment); return {};
    case 'X': return {};
    default: break;
  }
  const auto code = static_cast<unsigned char>(option);
  const bool is_shown = (code >= ' ' && code <= '~') || rule::quotes_any_byte(call_.state().dialect);
  if (is_shown) call_.error({"invalid format option '", option, "'"});
  call_.error({"invalid format option '<\\", int{code}, ">'"});
}

// A digit that could take the number past the limit is left unread.
bool PackFormat::is_at_digit() const { return !rest_.empty() && rest_.front() >= '0' && rest_.front() <= '9'; }

std::size_t PackFormat::read_number() {
  std::size_t number = 0;
  for (; is_at_digit() && number <= (largest_computed_size(call_) - 9) / 10; rest_.remove_prefix(1))
    number = number * 10 + (rest_.front() - '0');
  return number;
}

std::size_t PackFormat::read_integer_size(std::size_t fallback) {
  const std::size_t size = is_at_digit() ? read_number() : fallback;
  if (size == 0 || size > largest_packed_integer) {
    call_.error({"integral size (", static_cast<std::int32_t>(size), ") out of limits [1,16]"});
  }
  return size;
}

}  // namespace perigee
