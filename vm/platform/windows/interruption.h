// What stands in for the delivery of a signal.
#pragma once

#include <functional>

#include "vm/platform/windows/win32.h"

namespace perigee::platform {

// Set by each Ctrl-C that is ignored, for whoever waits for keys.
HANDLE ignored_control_c_event();

// Lets another thread wake or suspend the one that calls this.
OwnedHandle handle_of_this_thread();

// Ends the thread's blocked read or write, or its alertable wait.
void wake_thread(HANDLE thread);

}  // namespace perigee::platform
