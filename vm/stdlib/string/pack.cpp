// string.pack, string.unpack and string.packsize.
#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <string>

#include "compiler/support/zero_bytes.h"
#include "vm/object/text_buffer.h"
#include "vm/stdlib/rules/string.h"
#include "vm/stdlib/string/builtins.h"
#include "vm/stdlib/string/pack_format.h"

namespace perigee {
namespace {

using FieldKind = PackField::Kind;

constexpr std::size_t word_size = sizeof(std::uint64_t);

constexpr std::uint64_t sign_extend(std::uint64_t bits, std::size_t size) {
  const std::size_t unused = 64 - std::min(size, word_size) * 8;
  return static_cast<std::int64_t>(bits << unused) >> unused;
}

constexpr bool fits_unsigned(std::uint64_t bits, std::size_t size) {
  return size >= word_size || bits >> size * 8 == 0;
}

// What the bytes of an integer field hold past the eighth.
constexpr char extension_byte(const PackField& field, std::uint64_t bits) {
  return field.kind == FieldKind::signed_integer && static_cast<std::int64_t>(bits) < 0 ? '\xff' : '\0';
}

// The same word, or its bytes reversed if the format's order is not the processor's.
[[gnu::always_inline]] inline std::uint64_t in_order_of(const PackFormat& format, std::uint64_t word) {
  return format.is_little_endian() == (std::endian::native == std::endian::little) ? word : __builtin_bswap64(word);
}

void write_wide_bits(TextBuffer& buffer, const PackFormat& format, const PackField& field, std::uint64_t bits) {
  char* bytes = buffer.prepare(field.size);
  for (std::size_t index = 0; index < field.size; ++index) {
    const char byte = index < word_size ? static_cast<char>(bits >> index * 8) : extension_byte(field, bits);
    bytes[format.is_little_endian() ? index : field.size - 1 - index] = byte;
  }
  buffer.commit(field.size);
}

[[gnu::always_inline]] inline void write_bits(TextBuffer& buffer, const PackFormat& format, const PackField& field,
                                              std::uint64_t bits) {
  if (field.size > word_size) return write_wide_bits(buffer, format, field, bits);
  const std::uint64_t word =
      in_order_of(format, format.is_little_endian() ? bits : bits << (word_size - field.size) * 8);
  std::memcpy(buffer.prepare(word_size), &word, word_size);
  buffer.commit(field.size);
}

std::uint64_t read_bits_bytewise(Call call, const PackFormat& format, const PackField& field, const char* bytes) {
  std::uint64_t bits = 0;
  for (std::size_t index = 0; index < field.size; ++index) {
    const char byte = bytes[format.is_little_endian() ? index : field.size - 1 - index];
    if (index < word_size) {
      bits |= std::uint64_t{static_cast<unsigned char>(byte)} << index * 8;
    } else if (byte != extension_byte(field, bits)) {
      call.error({field.size, "-byte integer does not fit into Lua Integer"});
    }
  }
  return bits;
}

// `data` starts at the field.
[[gnu::always_inline]] inline std::uint64_t read_bits(Call call, const PackFormat& format, const PackField& field,
                                                      std::string_view data) {
  if (field.size == 1) return static_cast<unsigned char>(data.front());
  if (field.size > word_size || data.size() < word_size) return read_bits_bytewise(call, format, field, data.data());
  std::uint64_t word = 0;
  std::memcpy(&word, data.data(), word_size);
  word = in_order_of(format, word);
  const std::size_t unused = (word_size - field.size) * 8;
  return (format.is_little_endian() ? word << unused : word) >> unused;
}

[[gnu::always_inline]] inline void pack_value(Call call, int argument, TextBuffer& buffer, const PackFormat& format,
                                              const PackField& field) {
  if (field.kind == FieldKind::floating) {
    const double value = call.number(argument);
    if (field.size == sizeof value) return write_bits(buffer, format, field, std::bit_cast<std::uint64_t>(value));
    return write_bits(buffer, format, field, std::bit_cast<std::uint32_t>(static_cast<float>(value)));
  }
  if (field.kind == FieldKind::signed_integer || field.kind == FieldKind::unsigned_integer) {
    const auto bits = static_cast<std::uint64_t>(call.integer(argument));
    if (field.kind == FieldKind::signed_integer) {
      call.check(sign_extend(bits, field.size) == bits, argument, "integer overflow");
    } else {
      call.check(fits_unsigned(bits, field.size), argument, "unsigned overflow");
    }
    return write_bits(buffer, format, field, bits);
  }

  const std::string_view text = call.text(argument);
  std::size_t zeros_after = 0;
  if (field.kind == FieldKind::fixed_string) {
    call.check(text.size() <= field.size, argument, "string longer than given size");
    zeros_after = field.size - text.size();
  } else if (field.kind == FieldKind::counted_string) {
    call.check(fits_unsigned(text.size(), field.size), argument, "string length does not fit in given size");
    write_bits(buffer, format, field, text.size());
  } else {
    call.check(text.find('\0') == std::string_view::npos, argument, "string contains zeros");
    zeros_after = 1;
  }
  buffer.append(text);
  buffer.append(zeros_after, '\0');
}

// `data` starts at the field, and has its size at least. Returns how many bytes the value takes beyond that size.
[[gnu::always_inline]] inline std::size_t unpack_value(Call call, std::string_view data, const PackFormat& format,
                                                       const PackField& field) {
  if (field.kind == FieldKind::fixed_string) {
    call.push(call.new_string(data.substr(0, field.size)));
    return 0;
  }
  if (field.kind == FieldKind::terminated_string) {
    const std::string_view text = before_zero(data);
    const bool is_acceptable = text.size() < data.size() || !rule::unpack_needs_terminator(call.state().dialect);
    call.check(is_acceptable, 2, "unfinished string for format 'z'");
    call.push(call.new_string(text));
    return text.size() + 1;
  }

  const std::uint64_t bits = read_bits(call, format, field, data);
  if (field.kind == FieldKind::counted_string) {
    call.check(bits <= data.size() - field.size, 2, "data string too short");
    call.push(call.new_string(data.substr(field.size, bits)));
    return bits;
  }
  if (field.kind != FieldKind::floating) {
    call.push(Value::integer(field.kind == FieldKind::signed_integer ? sign_extend(bits, field.size) : bits));
  } else if (field.size == sizeof(double)) {
    call.push(Value::floating(std::bit_cast<double>(bits)));
  } else {
    call.push(Value::floating(std::bit_cast<float>(static_cast<std::uint32_t>(bits))));
  }
  return 0;
}

}  // namespace

Outcome string_pack(Call call) {
  PackFormat format(call);
  // Messages call a missing value nil.
  call.push(Value());
  const Call padded_call(call.thread(), call.count() + 1);

  TextBuffer buffer(call.state());
  int argument = 1;
  while (format.has_more()) {
    const PackField field = format.next(buffer.size());
    call.check(buffer.size() + field.padding + field.size <= std::numeric_limits<std::int64_t>::max(), argument,
               "result too long");
    if (field.padding != 0) buffer.append(field.padding, '\0');
    if (field.kind != FieldKind::filler) {
      pack_value(padded_call, ++argument, buffer, format, field);
    } else if (field.size != 0) {
      buffer.append('\0');
    }
  }
  return call.result(buffer.to_string());
}

Outcome string_packsize(Call call) {
  PackFormat format(call);
  std::size_t size = 0;
  while (format.has_more()) {
    const PackField field = format.next(size);
    call.check(field.kind != FieldKind::counted_string && field.kind != FieldKind::terminated_string, 1,
               "variable-length format");
    size += field.padding + field.size;
    call.check(size <= largest_computed_size(call), 1, "format result too large");
  }
  return call.result(Value::integer(size));
}

Outcome string_unpack(Call call) {
  PackFormat format(call);
  const std::string_view data = call.text(2);
  const std::int64_t position = call.integer_or(3, 1);
  const bool is_before_start = position == 0 || position < -static_cast<std::int64_t>(data.size());
  std::size_t offset = offset_before(position, data.size());
  call.check(offset <= data.size() && (!is_before_start || rule::unpack_clamps_start(call.state().dialect)), 3,
             "initial position out of string");

  int count = 0;
  while (format.has_more()) {
    const PackField field = format.next(offset);
    offset += field.padding;
    call.check(offset + field.size <= data.size(), 2, "data string too short");
    if (field.kind != FieldKind::filler) {
      if (!call.make_room(2)) call.error("stack overflow (too many results)");
      offset += unpack_value(call, data.substr(offset), format, field);
      ++count;
    }
    offset += field.size;
  }
  call.push(Value::integer(offset + 1));
  return Outcome::results(count + 1);
}

}  // namespace perigee
