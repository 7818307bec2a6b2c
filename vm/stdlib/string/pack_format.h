// Reads the format of string.pack, string.unpack and string.packsize, one field at a time.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "vm/runtime/call.h"

namespace perigee {

struct PackField {
  enum class Kind : std::uint8_t {
    signed_integer,
    unsigned_integer,
    floating,
    fixed_string,
    counted_string,  // the size is that of its count
    terminated_string,
    filler,  // no value: 'x', 'X', and the options that only change a setting
  };

  Kind kind = Kind::filler;
  std::size_t size = 0;
  std::size_t padding = 0;  // before it, for alignment
};

class PackFormat {
 public:
  // The format is the first argument, up to a zero byte. Faults in it are raised as they are met.
  explicit PackFormat(Call call) : call_(call), rest_(call.text(1)) {}

  [[nodiscard]] bool has_more() const { return !rest_.empty() && rest_.front() != '\0'; }
  // `offset` is where the previous field ended.
  PackField next(std::size_t offset);

  [[nodiscard]] bool is_little_endian() const { return order_ == std::endian::little; }

 private:
  PackField read_option();
  [[nodiscard]] bool is_at_digit() const;
  std::size_t read_number();
  std::size_t read_integer_size(std::size_t fallback);
  std::size_t read_alignment_option();

  Call call_;
  std::string_view rest_;
  std::endian order_ = std::endian::native;
  std::size_t largest_alignment_ = 1;
};

}  // namespace perigee
