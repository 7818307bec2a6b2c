// perigee.process.run and perigee.process.start, and the handle of a child.
#pragma once

#include "vm/modules/process/child.h"
#include "vm/runtime/call.h"

namespace perigee::modules {

// These need `with_system`.
Outcome process_run(Call call);
Outcome process_start(Call call);

// Raises an error if the value is not the handle of a child.
Child& child_of(Call call, Value handle);

}  // namespace perigee::modules
