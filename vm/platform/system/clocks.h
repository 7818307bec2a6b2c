// Clocks and the local time zone. Times are in seconds.
#pragma once

#include <cstdint>

namespace perigee::platform {

// Since 1970, in UTC.
double wall_time();
// Since some fixed moment. Nobody can set this clock.
double monotonic_time();

// Returns early at a signal.
void sleep_at_most(double seconds);

// By how much local time is ahead of UTC at that moment.
int local_offset_at(std::int64_t time);
// The moment at which local clocks show what clocks in UTC show at `time`.
std::int64_t from_local_time(std::int64_t time);

}  // namespace perigee::platform
