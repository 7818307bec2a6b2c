#include "vm/jit/tiering/compiler_thread.h"

#include <exception>
#include <memory>

#include "vm/jit/settings/tuning.h"
#include "vm/jit/tiering/compilation.h"

namespace perigee::jit {

CompilerThread::CompilerThread() { queue_.reserve(tuning::most_queued_graphs); }

CompilerThread::~CompilerThread() {
  const auto end = [this] {
    const std::unique_lock held = lock();
    is_ending_ = true;
  };
  end();
  has_changed_.notify_one();
  thread_.reset();
}

// After a `fork` the queue is whole, but the thread that is gone may hold the mutex or wait for the condition.
std::unique_lock<std::mutex> CompilerThread::lock() noexcept {
  if (thread_ && thread_->is_lost()) {
    thread_.reset();
    std::construct_at(&mutex_);
    std::construct_at(&has_changed_);
  }
  return std::unique_lock(mutex_);
}

bool CompilerThread::try_to_queue(Compilation& compilation) noexcept {
  const std::unique_lock held = lock();
  try {
    if (!thread_) thread_.emplace([this] { serve(); });
  } catch (const std::exception&) {
    return false;
  }
  if (queue_.size() == tuning::most_queued_graphs) return false;
  queue_.push_back(&compilation);
  return true;
}

void CompilerThread::submit(Compilation& compilation) noexcept {
  try_to_queue(compilation) ? has_changed_.notify_one() : compilation.generate();
}

void CompilerThread::finish(Compilation& compilation) noexcept {
  if (withdraw(compilation)) compilation.generate();
}

bool CompilerThread::withdraw(const Compilation& compilation) noexcept {
  std::unique_lock held = lock();
  has_changed_.wait(held, [&] { return running_ != &compilation; });
  return std::erase(queue_, &compilation) != 0;
}

void CompilerThread::serve() {
  std::unique_lock held(mutex_);
  while (true) {
    has_changed_.wait(held, [this] { return is_ending_ || !queue_.empty(); });
    if (is_ending_) return;
    held.unlock();
    const platform::NoFork no_fork;
    held.lock();
    if (queue_.empty()) continue;
    Compilation& compilation = *queue_.front();
    queue_.erase(queue_.begin());
    running_ = &compilation;
    held.unlock();
    compilation.generate();
    held.lock();
    running_ = nullptr;
    has_changed_.notify_one();
  }
}

}  // namespace perigee::jit
