// table.unpack, which Lua 5.1 has in its basic library.
#pragma once

#include "vm/stdlib/library.h"

namespace perigee {

Outcome table_unpack(Call call);

inline constexpr LibraryFunction unpack_function{"unpack", table_unpack, Intrinsic::table_unpack};

}  // namespace perigee
