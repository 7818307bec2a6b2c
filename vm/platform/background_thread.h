// A native thread that works for a state while its program runs, and what it has to know about `fork`.
#pragma once

#include <cstdint>
#include <functional>

namespace perigee::platform {

// Whether the calling thread's affinity mask has more than one core.
bool has_second_core();

// It gets none of the process's signals, and has a stack as large as a main thread's.
class BackgroundThread {
 public:
  // The work must not throw. Throws std::system_error if the system refuses a thread.
  explicit BackgroundThread(std::function<void()> work);
  BackgroundThread(const BackgroundThread&) = delete;
  BackgroundThread& operator=(const BackgroundThread&) = delete;
  // Waits for the work to return, unless the thread is lost.
  ~BackgroundThread();

  // True in the child of a `fork`, which has only the thread that called that. A lock that this one held outside a
  // NoFork is then held for good.
  [[nodiscard]] bool is_lost() const;

 private:
  std::function<void()> work_;
  std::uintptr_t handle_ = 0;
  [[maybe_unused]] unsigned generation_ = 0;  // of the process that started it
};

// While one lives, `fork` waits in every thread, so no child inherits work that is half done.
class NoFork {
 public:
  NoFork();
  NoFork(const NoFork&) = delete;
  NoFork& operator=(const NoFork&) = delete;
  ~NoFork();
};

}  // namespace perigee::platform
