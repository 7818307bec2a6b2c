// Dates and times in ISO 8601, for the years 0000 to 9999 of the Gregorian calendar.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "compiler/support/message.h"

namespace perigee::modules {

// What a calendar and a clock show somewhere.
struct CivilTime {
  std::int64_t seconds = 0;  // since they showed the start of 1970
  std::uint32_t nanoseconds = 0;
  std::optional<int> offset = {};  // by how many seconds they are ahead of UTC, if that is known
};

// With that many digits of the fraction, up to 9. Nothing if the year is out of range. The offset is whole minutes.
std::optional<FixedText<40>> format_iso8601(const CivilTime& time, int digits);

// A calendar, ordinal or week date, perhaps with a time and an offset, in the basic or the extended format.
std::optional<CivilTime> parse_iso8601(std::string_view text);

}  // namespace perigee::modules
