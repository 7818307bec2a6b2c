// File descriptors are scarcer than memory, and programs leave files to the collector. So open files bring the next
// collection nearer, and a lack of descriptors is a reason for one.
#pragma once

#include <cerrno>

#include "vm/platform/descriptors.h"
#include "vm/runtime/collection.h"

namespace perigee {

// For the files of Lua's handles.
void note_file_opened(State& state);
void note_file_closed(State& state);

// Calls `open`, which sets errno and gives false if it fails; and again after a collection, if that may help.
template <typename Open>
bool open_descriptor(Thread& thread, Open open) {
  if (open()) return true;
  const State& state = thread.state;
  if (!platform::means_no_descriptor(errno) || !state.collector.is_running() || state.is_finalizing ||
      state.is_closing) {
    return false;
  }
  collect_garbage(thread);
  return open();
}

}  // namespace perigee
