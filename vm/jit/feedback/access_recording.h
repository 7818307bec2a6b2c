// Feedback for the instructions that read and write tables and upvalues.
#pragma once

#include "vm/jit/feedback/site.h"

namespace perigee::jit {

// These give the upvalue's value.
Value record_upvalue(Site& site, int index);
Value record_environment(Site& site, int index);

// For the object whose field is accessed, which it returns.
Value record_receiver(Site& site, Value object);

// These give the Lua function that the access is going to call as a metamethod, if any.
Function* record_get(Site& site, Value object, Value key);
Function* record_set(Site& site, Value object, Value key);

// For an iteration of a generic `for`.
void record_iterator(Site& site, Value subject, Value control);

}  // namespace perigee::jit
