#include "vm/platform/background_thread.h"

#include <pthread.h>
#include <sched.h>

#include <bit>
#include <csignal>
#include <system_error>
#include <utility>

namespace perigee::platform {
namespace {

// Global, because the handlers of `fork` get no argument. Neither has a destructor, so a thread may outlive `main`.
pthread_rwlock_t fork_gate = PTHREAD_RWLOCK_INITIALIZER;
unsigned process_generation = 0;

void close_fork_gate() { pthread_rwlock_wrlock(&fork_gate); }
void open_fork_gate() { pthread_rwlock_unlock(&fork_gate); }

// The child cannot unlock the gate, which knows its holder by the parent's thread id.
void renew_fork_gate() {
  pthread_rwlock_init(&fork_gate, nullptr);
  ++process_generation;
}

void throw_if_failed(int error) {
  if (error != 0) throw std::system_error(error, std::generic_category());
}

}  // namespace

// The call fails only if the machine has more cores than the set has room for.
bool has_second_core() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) != 0 || CPU_COUNT(&cores) > 1;
}

BackgroundThread::BackgroundThread(std::function<void()> work)
    : work_(std::move(work)), generation_(process_generation) {
  static const int registration_error = pthread_atfork(close_fork_gate, open_fork_gate, renew_fork_gate);
  throw_if_failed(registration_error);
  const auto run = [](void* self) -> void* {
    static_cast<BackgroundThread*>(self)->work_();
    return nullptr;
  };

  constexpr std::size_t stack_size = std::size_t{8} << 20;  // musl's default is 128 KiB
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_size);
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  pthread_t thread{};
  const int error = pthread_create(&thread, &attributes, run, this);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  pthread_attr_destroy(&attributes);
  throw_if_failed(error);
  handle_ = std::bit_cast<std::uintptr_t>(thread);
}

BackgroundThread::~BackgroundThread() {
  if (!is_lost()) pthread_join(std::bit_cast<pthread_t>(handle_), nullptr);
}

bool BackgroundThread::is_lost() const { return generation_ != process_generation; }

NoFork::NoFork() { pthread_rwlock_rdlock(&fork_gate); }
NoFork::~NoFork() { open_fork_gate(); }

}  // namespace perigee::platform
