// The processes that this one has started, directly or not.
#pragma once

namespace perigee::platform {

// From now on, they count as such even after their parent has ended. They no longer get the terminal's signals.
void found_process_family();

// Kills them all, and not this process. One that has left both its parent and its group, as a daemon does, is spared.
// So is a child that was started detached, in a session of its own.
void end_process_family();

}  // namespace perigee::platform
