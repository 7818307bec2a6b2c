#include "vm/platform/standard_streams.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "vm/platform/posix/extensions.h"

namespace perigee::platform {
namespace {

int private_copy(int descriptor) { return fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1); }

// A client may have made its end of a shared descriptor non-blocking.
template <typename Transfer>
bool transfer_whole(int descriptor, short event, std::size_t size, Transfer transfer) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = transfer(done);
    if (count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN)) return false;
    pollfd wanted{descriptor, event, 0};
    if (count < 0) poll(&wanted, 1, -1);
    done += std::max<ssize_t>(count, 0);
  }
  return true;
}

}  // namespace

// `freopen` would leave the stream closed if it failed. So it only resets the stream, with a file that always opens.
bool redirect_input(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  struct stat status{};
  const bool is_folder = fstat(descriptor, &status) == 0 && S_ISDIR(status.st_mode);
  const bool is_done =
      !is_folder && std::freopen("/dev/null", "r", stdin) != nullptr && dup2(descriptor, fileno(stdin)) >= 0;
  const int error = is_folder ? EISDIR : errno;
  close(descriptor);
  errno = error;
  return is_done;
}

std::FILE* duplicate_input() {
  std::FILE* stream = fdopen(private_copy(STDIN_FILENO), "r");
  if (stream != nullptr) std::setvbuf(stream, nullptr, _IONBF, 0);
  return stream;
}

BorrowedInput::BorrowedInput(std::FILE* stream) : saved_(private_copy(STDIN_FILENO)) {
  if (saved_ >= 0) dup2(fileno(stream), STDIN_FILENO);
}

BorrowedInput::~BorrowedInput() {
  if (saved_ < 0) return;
  dup2(saved_, STDIN_FILENO);
  close(saved_);
}

std::optional<CapturedStreams> CapturedStreams::capture() {
  CapturedStreams streams;
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) streams.originals_[stream] = private_copy(stream);
  if (streams.originals_[STDIN_FILENO] < 0 || streams.originals_[STDOUT_FILENO] < 0 || !redirect_input("/dev/null"))
    return std::nullopt;
  for (std::size_t index = 0; index < output_count; ++index) {
    std::array<int, 2> ends{};
    if (!open_pipe(ends)) return std::nullopt;
    streams.pipes_[index] = private_copy(ends[0]);
    close(ends[0]);
    // The writing end stays open too, so that the pipe never ends.
    if (streams.pipes_[index] < 0 || dup2(ends[1], STDOUT_FILENO + static_cast<int>(index)) < 0) return std::nullopt;
  }
  return streams;
}

void CapturedStreams::give_back() const {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) dup2(originals_[stream], stream);
}

bool CapturedStreams::receive(char* bytes, std::size_t size) const {
  const int input = originals_[STDIN_FILENO];
  return transfer_whole(input, POLLIN, size, [&](std::size_t done) { return read(input, bytes + done, size - done); });
}

bool CapturedStreams::send(std::string_view bytes) const {
  const int output = originals_[STDOUT_FILENO];
  return transfer_whole(output, POLLOUT, bytes.size(),
                        [&](std::size_t done) { return write(output, bytes.data() + done, bytes.size() - done); });
}

void CapturedStreams::wait_for_output() const {
  std::array<pollfd, output_count> wanted{{{pipes_[0], POLLIN, 0}, {pipes_[1], POLLIN, 0}}};
  poll(wanted.data(), wanted.size(), -1);
}

std::string CapturedStreams::take_output(std::size_t stream) const {
  int size = 0;
  if (ioctl(pipes_[stream], FIONREAD, &size) != 0 || size <= 0) return {};
  std::string text(size, '\0');
  text.resize(std::max<ssize_t>(read(pipes_[stream], text.data(), text.size()), 0));
  return text;
}

}  // namespace perigee::platform
