#include "vm/platform/relaunch.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdlib>

#include "vm/platform/linux/proc_files.h"
#include "vm/platform/posix/extensions.h"

namespace perigee::platform {
namespace {

constexpr const char* note_variable = "PERIGEE_RESTART";

// The folder's own descriptor is listed too, but is closed by now.
std::vector<int> open_descriptors() {
  std::vector<int> descriptors = listed_descriptors();
  std::erase_if(descriptors, [](int descriptor) { return fcntl(descriptor, F_GETFD) < 0; });
  return descriptors;
}

// The one that the arguments are for, which is the dynamic loader if that was started by name.
std::string started_file() {
  std::string path(PATH_MAX, '\0');
  path.resize(std::max<ssize_t>(readlink("/proc/self/exe", path.data(), path.size()), 0));
  return path;
}

std::vector<char*> as_c_strings(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

}  // namespace

Relaunch::Relaunch() : program_(started_file()), folder_(PATH_MAX, '\0'), descriptors_(open_descriptors()) {
  if (const char* note = std::getenv(note_variable)) note_ = note;
  unsetenv(note_variable);
  if (getcwd(folder_.data(), folder_.size()) == nullptr) folder_ = ".";
  const std::string line = read_proc_file("/proc/self/cmdline");
  for (std::size_t start = 0; start < line.size(); start += arguments_.back().size() + 1)
    arguments_.emplace_back(line.c_str() + start);
  for (char** variable = environ; *variable != nullptr; ++variable) environment_.emplace_back(*variable);
  sigset_t blocked;
  pthread_sigmask(SIG_SETMASK, nullptr, &blocked);
  for (int signal = 1; signal < NSIG; ++signal) {
    if (sigismember(&blocked, signal) == 1) blocked_signals_.push_back(signal);
  }
}

void Relaunch::run(const std::string& note) const {
  std::vector<std::string> arguments = arguments_;
  std::vector<std::string> environment = environment_;
  environment.push_back(note_variable + ("=" + note));
  if (chdir(folder_.c_str()) != 0) return;
  for (const int descriptor : open_descriptors()) {
    if (descriptor > STDERR_FILENO && std::ranges::count(descriptors_, descriptor) == 0)
      fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  }
  sigset_t at_first;
  sigemptyset(&at_first);
  for (const int signal : blocked_signals_) sigaddset(&at_first, signal);
  sigset_t blocked;
  pthread_sigmask(SIG_SETMASK, &at_first, &blocked);
  execve(program_.c_str(), as_c_strings(arguments).data(), as_c_strings(environment).data());
  pthread_sigmask(SIG_SETMASK, &blocked, nullptr);
}

}  // namespace perigee::platform
