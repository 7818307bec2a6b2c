// The os library's clocks and calendar.
#pragma once

#include "vm/runtime/call.h"

namespace perigee {

Outcome os_clock(Call call);
Outcome os_date(Call call);
Outcome os_difftime(Call call);
Outcome os_time(Call call);

}  // namespace perigee
