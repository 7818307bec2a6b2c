#include "vm/platform/system/processes.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <csignal>
#include <cstdlib>

#include "vm/platform/posix/extensions.h"
#include "vm/platform/system/clocks.h"
#include "vm/platform/system/files.h"

extern "C" char** environ;  // POSIX has the program declare it

namespace perigee::platform {
namespace {

// A process can inherit SIGCHLD as ignored. The system would then drop the status of every child.
void keep_statuses_of_children() {
  struct sigaction action{};
  sigaction(SIGCHLD, nullptr, &action);
  if (action.sa_handler == SIG_IGN) std::signal(SIGCHLD, SIG_DFL);
}

// 0 if the file can be run, and otherwise why not.
int obstacle_to_running(const std::string& path) {
  const std::optional<FileStatus> status = find_status(path, Links::follow);
  if (!status) return errno;
  return status->type == FileType::file && faccessat(AT_FDCWD, path.c_str(), X_OK, AT_EACCESS) == 0 ? 0 : EACCES;
}

}  // namespace

Process::Process(const Launch& launch) : parent_(getpid()), is_detached_(launch.is_detached) {
  keep_statuses_of_children();
  id_ = spawn(launch);
  if (!is_detached_) end_event_ = OpenFile(open_end_event(id_));
}

bool Process::is_ours() const noexcept { return getpid() == parent_; }

bool Process::has_ended() noexcept {
  if (has_ended_) return true;
  int status = 0;
  const pid_t found = waitpid(id_, &status, WNOHANG);
  if (found == 0) return false;
  if (found == id_) status_ = status;
  end_event_ = {};
  return has_ended_ = true;
}

ProcessEnd Process::end() const {
  if (!status_) fail({}, ECHILD);  // a C module has waited for it
  if (WIFSIGNALED(*status_)) return {128 + WTERMSIG(*status_), WTERMSIG(*status_)};
  return {WEXITSTATUS(*status_)};
}

void Process::send_signal(int number) {
  if (!has_ended() && kill(id_, number) != 0) fail({});
}

void Process::ask_to_stop() noexcept {
  if (kill_time_ || !is_ours() || has_ended()) return;
  descendants_.signal(id_, SIGTERM);
  kill_time_ = monotonic_time() + grace_seconds;
}

void Process::stop() noexcept {
  ask_to_stop();
  if (!kill_time_) return;
  const auto ends_before = [&](double deadline) {
    for (double pause = 0.0002; !has_ended() || descendants_.has_running_member(); pause = std::min(pause * 2, 0.02)) {
      if (monotonic_time() >= deadline) return false;
      sleep_at_most(pause);
    }
    return true;
  };
  if (!ends_before(*kill_time_)) {
    descendants_.signal(has_ended() ? 0 : id_, SIGKILL);
    // Even this wait has an end, since a process may be another user's by now, or be stuck in the kernel.
    constexpr double longest_wait = 10;
    ends_before(monotonic_time() + longest_wait);
  }
  kill_time_.reset();
  has_ended_ = true;
  end_event_ = {};
}

std::string find_program(const std::string& name, const char* search_path, const char* folder) {
  const auto obstacle = [&](const std::string& path) {
    return obstacle_to_running(folder == nullptr || path.starts_with('/') ? path : folder + ("/" + path));
  };
  if (name.find('/') != std::string::npos) {
    if (const int error = obstacle(name); error != 0) fail(name, error);
    return name;
  }
  const std::string_view folders = search_path != nullptr ? search_path : "/usr/local/bin:/usr/bin:/bin";
  for (std::size_t start = 0; start <= folders.size();) {
    const std::string_view entry = folders.substr(start, folders.find(':', start) - start);
    start += entry.size() + 1;
    if (entry.size() >= PATH_MAX) continue;
    std::string path = std::string(entry.empty() ? "." : entry).append("/").append(name);
    if (obstacle(path) == 0) return path;
  }
  fail(name, ENOENT);
}

std::optional<int> find_signal(std::string_view name) {
  struct Signal {
    std::array<char, 6> name;
    int number;
  };
  static constexpr auto signals = std::to_array<Signal>({
      {{"HUP"}, SIGHUP},
      {{"INT"}, SIGINT},
      {{"QUIT"}, SIGQUIT},
      {{"ABRT"}, SIGABRT},
      {{"KILL"}, SIGKILL},
      {{"USR1"}, SIGUSR1},
      {{"USR2"}, SIGUSR2},
      {{"PIPE"}, SIGPIPE},
      {{"ALRM"}, SIGALRM},
      {{"TERM"}, SIGTERM},
      {{"CONT"}, SIGCONT},
      {{"STOP"}, SIGSTOP},
      {{"TSTP"}, SIGTSTP},
      {{"WINCH"}, SIGWINCH},
  });
  for (const Signal& each : signals) {
    if (name == each.name.data()) return each.number;
  }
  return std::nullopt;
}

int own_process_id() { return getpid(); }

char* const* own_variables() {
  static constexpr char* none = nullptr;
  return environ != nullptr ? environ : &none;
}

void set_variable(const char* name, const char* value) {
  if ((value != nullptr ? setenv(name, value, 1) : unsetenv(name)) != 0) fail(name);
}

}  // namespace perigee::platform
