// Reads the format of string.pack, string.unpack and string.packsize, one field at a time.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "vm/runtime/call.h"
#include "vm/runtime/pack_fields.h"

namespace perigee {

class PackFormat {
 public:
  // The format is the first argument, up to a zero byte. Faults in it are raised as they are met.
  [[gnu::always_inline]] explicit PackFormat(Call call) : call_(call), rest_(call.text(1)) {}

  [[nodiscard]] bool has_more() const { return !rest_.empty() && rest_.front() != '\0'; }
  // `offset` is where the previous field ended.
  [[gnu::always_inline]] PackField next(std::size_t offset) {
    if (largest_alignment_ != 1) return next_aligned(offset);
    const std::optional<PackField> plain = take_plain_option(rest_, order_);
    return plain ? *plain : next_aligned(offset);
  }

  [[nodiscard]] bool is_little_endian() const { return order_ == std::endian::little; }

 private:
  PackField next_aligned(std::size_t offset);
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
