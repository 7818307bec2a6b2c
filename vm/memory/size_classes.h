// The cell sizes that pages come in: every 16 bytes up to 128, and then four steps to each doubling.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace perigee {

inline constexpr std::size_t granule_size = 16;
inline constexpr std::size_t largest_cell_size = 1792;
inline constexpr std::size_t size_class_count = 23;

inline constexpr auto cell_sizes = [] {
  std::array<std::uint16_t, size_class_count> sizes{};
  std::size_t size = 0;
  std::size_t step = granule_size;
  for (auto& each : sizes) {
    if (size == step * 8) step *= 2;
    size += step;
    each = static_cast<std::uint16_t>(size);
  }
  return sizes;
}();

static_assert(cell_sizes.back() == largest_cell_size);

inline constexpr auto size_class_by_granules = [] {
  std::array<std::uint8_t, largest_cell_size / granule_size + 1> classes{};
  std::uint8_t size_class = 0;
  for (std::size_t granules = 0; granules < classes.size(); ++granules) {
    if (granules * granule_size > cell_sizes[size_class]) ++size_class;
    classes[granules] = size_class;
  }
  return classes;
}();

// `size` is at most largest_cell_size.
constexpr std::size_t size_class_of(std::size_t size) {
  return size_class_by_granules[(size + granule_size - 1) / granule_size];
}

}  // namespace perigee
