// posix_spawn can close the other descriptors only from glibc 2.34 on, and not in musl. Like it, vfork copies no page
// tables, so it is as quick with a large heap as with a small one. Until the program runs, the child shares our memory:
// it makes only system calls, and none of our signal handlers may run in it.
#include "vm/platform/system/spawn.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <optional>
#include <tuple>
#include <vector>

#include "vm/platform/posix/extensions.h"

namespace perigee::platform {
namespace {

// Where the child keeps the pipe that takes its errno. Running the program closes it.
constexpr int report_descriptor = STDERR_FILENO + 1;

// Where no call closes them all, the child has to close each descriptor, up to this one.
std::optional<int> last_descriptor_to_close() {
  if (close_descriptors_from(~0U)) return std::nullopt;
  const std::vector<int> listed = listed_descriptors();
  return listed.empty() ? static_cast<int>(sysconf(_SC_OPEN_MAX)) : std::ranges::max(listed);
}

// Socket libraries ignore SIGPIPE, but the programs of a pipeline count on it.
void restore_default_signals() {
  for (int number = 1; number < NSIG; ++number) {
    struct sigaction action{};
    if (sigaction(number, nullptr, &action) != 0 || action.sa_handler == SIG_DFL) continue;
    if (action.sa_handler != SIG_IGN || number == SIGPIPE) std::signal(number, SIG_DFL);
  }
  sigset_t none{};
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
}

[[noreturn, gnu::noinline]] void become_program(const Launch& launch, int report, std::optional<int> last_descriptor) {
  const auto check = [&](int result) {
    if (result >= 0) return;
    const int error = errno;
    std::ignore = write(report, &error, sizeof error);
    _exit(127);
  };
  for (int target = 0; target <= STDERR_FILENO; ++target) check(dup2(launch.streams[target].descriptor(), target));
  check(dup2(report, report_descriptor));
  report = report_descriptor;
  check(fcntl(report, F_SETFD, FD_CLOEXEC));

  // The files of io.open and io.popen would stay open in the child.
  if (last_descriptor) {
    for (int descriptor = *last_descriptor; descriptor > report; --descriptor) close(descriptor);
  } else {
    close_descriptors_from(report + 1);
  }
  if (launch.folder != nullptr) check(chdir(launch.folder));
  if (launch.is_detached) check(setsid());
  restore_default_signals();
  check(execve(launch.program, launch.arguments, launch.variables));
  __builtin_unreachable();
}

// A function of its own, so that the child cannot change a variable that the parent still needs.
[[gnu::noinline]] pid_t fork_child(const Launch& launch, int report, std::optional<int> last_descriptor) {
  // posix_spawn can close the other descriptors only from glibc 2.34 on.
  const pid_t id = vfork();  // NOLINT(bugprone-unsafe-functions)
  if (id == 0) become_program(launch, report, last_descriptor);
  return id;
}

}  // namespace

int spawn(const Launch& launch) {
  const std::string name = launch.arguments[0];
  Pipe report = Pipe::from_child();
  const std::optional<int> last_descriptor = last_descriptor_to_close();

  sigset_t all{};
  sigset_t previous{};
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  const pid_t id = fork_child(launch, report.theirs.descriptor(), last_descriptor);
  int error = id < 0 ? errno : 0;
  report.theirs = {};
  if (id > 0 && read(report.ours.descriptor(), &error, sizeof error) > 0) waitpid(id, nullptr, 0);
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);

  // The system's own words would deny a file that is there.
  if (error == ENOENT) fail(name + ": its interpreter (a '#!' line must not end in CRLF)", error);
  if (error != 0) fail(name, error);
  return id;
}

}  // namespace perigee::platform
