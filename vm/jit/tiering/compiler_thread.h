// Runs Compilation::generate beside the program. Only the program's thread calls these functions.
//
// Nothing here tells how far the thread has got, so no decision of the JIT can depend on timing. Whoever needs a result
// calls `finish`, which does the work itself if the thread has not begun it, or cannot be started.
#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <vector>

#include "vm/platform/background_thread.h"

namespace perigee::jit {

class Compilation;

class CompilerThread {
 public:
  CompilerThread();
  CompilerThread(const CompilerThread&) = delete;
  CompilerThread& operator=(const CompilerThread&) = delete;
  // What has not been begun stays undone.
  ~CompilerThread();

  // Until `finish` or `withdraw`, the compilation and its Code belong to the thread.
  void submit(Compilation& compilation) noexcept;
  void finish(Compilation& compilation) noexcept;
  // Takes it back, and returns true if it has not been begun.
  bool withdraw(const Compilation& compilation) noexcept;

 private:
  bool try_to_queue(Compilation& compilation) noexcept;
  std::unique_lock<std::mutex> lock() noexcept;
  void serve();

  std::mutex mutex_;
  std::condition_variable has_changed_;  // each of the two threads waits only for the other
  std::vector<Compilation*> queue_;
  const Compilation* running_ = nullptr;
  bool is_ending_ = false;
  std::optional<platform::BackgroundThread> thread_;
};

}  // namespace perigee::jit
