#include "vm/platform/native_threads.h"

#include <memory>
#include <thread>

#include "vm/platform/windows/interruption.h"

namespace perigee::platform {

// Only the main thread is ever interrupted.
void start_quiet_thread(std::function<void()> work) { std::thread(std::move(work)).detach(); }

std::function<void()> waker_of_this_thread() {
  return [thread = std::shared_ptr<void>(handle_of_this_thread())] { wake_thread(thread.get()); };
}

}  // namespace perigee::platform
