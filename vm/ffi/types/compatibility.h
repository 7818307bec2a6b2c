// Which types may stand for each other. The rules are LuaJIT's, which are laxer than C's: the sign of an integer does
// not count behind a pointer, and all function types are alike.
#pragma once

#include "vm/ffi/types/ctype.h"

namespace perigee::ffi {

// Whether a pointer to `from` converts to a pointer to `to` without a cast.
bool may_point_to(const CType& to, const CType& from);

// Whether they are alike, apart from qualifiers.
bool are_alike(const CType& a, const CType& b);

// What `ffi.istype` says of an object of the type `actual`.
bool is_instance(const CType& wanted, const CType& actual);

}  // namespace perigee::ffi
