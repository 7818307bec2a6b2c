#include "vm/platform/native_threads.h"

#include <pthread.h>

#include <csignal>
#include <memory>
#include <system_error>

namespace perigee::platform {

void start_quiet_thread(std::function<void()> work) {
  using Work = std::function<void()>;
  const auto run = [](void* given) -> void* {
    (*std::unique_ptr<Work>(static_cast<Work*>(given)))();
    return nullptr;
  };
  auto* handed_over = new Work(std::move(work));

  // std::thread cannot choose the size of the stack, and musl's is 128 KiB.
  constexpr std::size_t stack_size = std::size_t{8} << 20;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_size);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  pthread_t thread{};
  const int error = pthread_create(&thread, &attributes, run, handed_over);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  pthread_attr_destroy(&attributes);
  if (error == 0) return;
  delete handed_over;
  throw std::system_error(error, std::generic_category());
}

// SIGURG is ignored by default, so one that is still pending does no harm to a program that this process turns into.
std::function<void()> waker_of_this_thread() {
  return [thread = pthread_self()] {
    struct sigaction action{};
    action.sa_handler = [](int /*signal*/) {};
    sigemptyset(&action.sa_mask);
    sigaction(SIGURG, &action, nullptr);
    pthread_kill(thread, SIGURG);
  };
}

}  // namespace perigee::platform
