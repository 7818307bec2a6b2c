// The system counts time in units of 100 ns since 1601, and we in seconds since 1970.
#pragma once

#include <cmath>
#include <cstdint>

#include "vm/platform/windows/win32.h"

namespace perigee::platform {

inline constexpr std::int64_t units_in_second = 10'000'000;
inline constexpr std::int64_t units_until_1970 = 11'644'473'600 * units_in_second;

inline double seconds_of(FILETIME time) {
  const std::int64_t units = (std::int64_t{time.dwHighDateTime} << 32 | time.dwLowDateTime) - units_until_1970;
  const std::int64_t whole = units / units_in_second;
  return static_cast<double>(whole) + static_cast<double>(units % units_in_second) / units_in_second;
}

// Nothing if it is out of range.
inline std::optional<FILETIME> file_time_of(double seconds) {
  if (!(seconds > -11'644'473'600.0 && seconds < 9e11)) return std::nullopt;
  const double whole = std::floor(seconds);
  const std::int64_t units = static_cast<std::int64_t>(whole) * units_in_second +
                             std::llround((seconds - whole) * units_in_second) + units_until_1970;
  return FILETIME{static_cast<DWORD>(units), static_cast<DWORD>(units >> 32)};
}

}  // namespace perigee::platform
