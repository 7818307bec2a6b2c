#include "vm/platform/native_threads.h"

#include <pthread.h>

#include <csignal>
#include <thread>

namespace perigee::platform {

void start_quiet_thread(std::function<void()> work) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  std::thread(std::move(work)).detach();
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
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
