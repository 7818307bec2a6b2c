#include "vm/platform/system/open_file.h"

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <csignal>
#include <vector>

#include "vm/platform/posix/extensions.h"

namespace perigee::platform {
namespace {

// A signal does not break a transfer to or from a disk, so each is kept short.
constexpr std::size_t longest_transfer = std::size_t{1} << 20;

// Descriptors for a child must not be among the three that it is about to get, even if ours are closed.
OpenFile duplicate_above_standard(int descriptor) {
  const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  if (copy < 0) fail({});
  return OpenFile(copy);
}

OpenFile above_standard(OpenFile file) {
  return file.descriptor() > STDERR_FILENO ? std::move(file) : file.duplicate();
}

OpenFile open_path(std::string path, int flags, const InterruptPoll& poll) {
  while (true) {
    const int descriptor = open(path.c_str(), flags | O_CLOEXEC | O_NOCTTY);
    if (descriptor >= 0) return OpenFile(descriptor, std::move(path));
    if (errno != EINTR) fail(path);
    poll();
  }
}

}  // namespace

OpenFile::~OpenFile() {
  if (is_open()) ::close(descriptor_);
}

OpenFile OpenFile::for_reading(const std::string& path, const InterruptPoll& poll) {
  return open_path(path, O_RDONLY, poll);
}

OpenFile OpenFile::for_writing(const std::string& path, const InterruptPoll& poll) {
  return open_path(path, O_WRONLY, poll);
}

OpenFile OpenFile::null_device() {
  return above_standard(open_path("/dev/null", O_RDWR, [] {}));
}

OpenFile OpenFile::of_descriptor(int descriptor) { return duplicate_above_standard(descriptor); }

OpenFile OpenFile::of_stream(std::FILE* stream) {
  if (std::fflush(stream) != 0) fail({});
  return duplicate_above_standard(fileno(stream));
}

OpenFile OpenFile::of_input_stream(std::FILE* stream) {
  if (fileno(stream) >= 0) return of_stream(stream);
  OpenFile copy(open_nameless_file());
  if (!copy.is_open()) fail({});
  copy = above_standard(std::move(copy));
  std::array<char, BUFSIZ> block;
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream))
    copy.write({block.data(), count}, [] {});
  lseek(copy.descriptor(), 0, SEEK_SET);
  return copy;
}

OpenFile OpenFile::duplicate() const { return duplicate_above_standard(descriptor_); }

std::size_t OpenFile::read(std::span<char> room, const InterruptPoll& poll) const {
  while (true) {
    poll();
    const ssize_t count = ::read(descriptor_, room.data(), std::min(room.size(), longest_transfer));
    if (count >= 0) return count;
    if (errno != EINTR) fail(name_);
  }
}

void OpenFile::write(std::string_view bytes, const InterruptPoll& poll) const {
  while (!bytes.empty()) {
    poll();
    const ssize_t count = ::write(descriptor_, bytes.data(), std::min(bytes.size(), longest_transfer));
    if (count < 0 && errno != EINTR) fail(name_);
    if (count > 0) bytes.remove_prefix(count);
  }
}

// SIGPIPE would end the process. It is held back during the write, and then taken off the queue.
bool OpenFile::offer(std::string_view& bytes) const {
  sigset_t broken_pipe{};
  sigset_t previous{};
  sigemptyset(&broken_pipe);
  sigaddset(&broken_pipe, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &broken_pipe, &previous);
  const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
  const int error = count < 0 ? errno : 0;
  sigset_t pending{};
  int taken = 0;
  if (sigpending(&pending) == 0 && sigismember(&pending, SIGPIPE) == 1) sigwait(&broken_pipe, &taken);
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);

  if (count > 0) bytes.remove_prefix(count);
  if (error != 0 && error != EPIPE && error != EAGAIN && error != EINTR) fail(name_, error);
  return error != EPIPE;
}

void OpenFile::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail(name_);
}

Pipe Pipe::from_child() {
  std::array<int, 2> ends{};
  if (!open_pipe(ends)) fail({});
  Pipe pipe{OpenFile(ends[0]), OpenFile(ends[1])};
  return {above_standard(std::move(pipe.ours)), above_standard(std::move(pipe.theirs))};
}

Pipe Pipe::to_child() {
  Pipe pipe = from_child();
  std::swap(pipe.ours, pipe.theirs);
  fcntl(pipe.ours.descriptor(), F_SETFL, O_NONBLOCK);
  return pipe;
}

void await_files(std::span<AwaitedFile> files, double seconds) {
  std::vector<pollfd> requests;
  requests.reserve(files.size());
  for (const AwaitedFile& each : files) {
    requests.push_back({each.file->descriptor(), static_cast<short>(each.is_for_writing ? POLLOUT : POLLIN), 0});
  }
  const auto milliseconds = static_cast<int>(std::ceil(std::max(seconds, 0.0) * 1000));
  if (::poll(requests.data(), requests.size(), milliseconds) < 0 && errno != EINTR) fail({});
  for (std::size_t index = 0; index < files.size(); ++index) files[index].is_ready = requests[index].revents != 0;
}

}  // namespace perigee::platform
