#include "vm/platform/system/open_file.h"

#include <fcntl.h>
#include <io.h>

#include <algorithm>
#include <cmath>

#include "vm/platform/system/clocks.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {
namespace {

constexpr std::size_t longest_transfer = std::size_t{1} << 20;
constexpr DWORD pipe_capacity = DWORD{64} << 10;

OpenFile checked(int descriptor, std::string name = {}) {
  if (descriptor < 0) fail(name);
  return OpenFile(descriptor, std::move(name));
}

// A pipe that has been closed at its other end is ready too.
bool has_bytes_or_end(HANDLE pipe) {
  DWORD count = 0;
  return PeekNamedPipe(pipe, nullptr, 0, nullptr, &count, nullptr) == 0 || count != 0;
}

}  // namespace

OpenFile::~OpenFile() {
  if (is_open()) _close(descriptor_);
}

OpenFile OpenFile::for_reading(const std::string& path, const InterruptPoll& /*poll*/) {
  return checked(descriptor_of(open_handle(path, GENERIC_READ), _O_RDONLY), path);
}

OpenFile OpenFile::for_writing(const std::string& path, const InterruptPoll& /*poll*/) {
  return checked(descriptor_of(open_handle(path, GENERIC_WRITE)), path);
}

OpenFile OpenFile::null_device() { return checked(descriptor_of(open_handle("NUL", GENERIC_READ | GENERIC_WRITE))); }

OpenFile OpenFile::of_descriptor(int descriptor) { return checked(private_duplicate(descriptor)); }

// Only the C library knows that a stream appends, and a child writes from wherever the file's position is.
OpenFile OpenFile::of_stream(std::FILE* stream) {
  if (std::fflush(stream) != 0) fail({});
  OpenFile file = of_descriptor(_fileno(stream));
  HANDLE handle = handle_of(file.descriptor());
  if (GetFileType(handle) == FILE_TYPE_DISK && (stream->_flag & (_IOREAD | _IORW)) == 0)
    SetFilePointer(handle, 0, nullptr, FILE_END);
  return file;
}

// A seek makes the C library give back what it has read ahead.
OpenFile OpenFile::of_input_stream(std::FILE* stream) {
  if (GetFileType(handle_of(_fileno(stream))) == FILE_TYPE_DISK) _fseeki64(stream, _ftelli64(stream), SEEK_SET);
  return of_descriptor(_fileno(stream));
}

OpenFile OpenFile::duplicate() const { return of_descriptor(descriptor_); }

std::size_t OpenFile::read(std::span<char> room, const InterruptPoll& poll) const {
  while (true) {
    poll();
    DWORD count = 0;
    const auto wanted = static_cast<DWORD>(std::min(room.size(), longest_transfer));
    if (ReadFile(handle_of(descriptor_), room.data(), wanted, &count, nullptr) != 0) {
      // A write of no bytes arrives through a pipe as such, and is not its end.
      if (count != 0 || wanted == 0 || GetFileType(handle_of(descriptor_)) != FILE_TYPE_PIPE) return count;
      continue;
    }
    note_error();
    if (errno == EPIPE) return 0;
    if (errno != EINTR) fail(name_);
  }
}

void OpenFile::write(std::string_view bytes, const InterruptPoll& poll) const {
  while (!bytes.empty()) {
    poll();
    DWORD count = 0;
    const auto size = static_cast<DWORD>(std::min(bytes.size(), longest_transfer));
    if (WriteFile(handle_of(descriptor_), bytes.data(), size, &count, nullptr) == 0 && !note_error() && errno != EINTR)
      fail(name_);
    bytes.remove_prefix(count);
  }
}

// A pipe that does not wait may take nothing of a write that does not fit whole, so the pieces are small.
bool OpenFile::offer(std::string_view& bytes) const {
  constexpr std::size_t piece_size = 4096;
  for (DWORD count = 1; count != 0 && !bytes.empty(); bytes.remove_prefix(count)) {
    const auto size = static_cast<DWORD>(std::min(bytes.size(), piece_size));
    if (WriteFile(handle_of(descriptor_), bytes.data(), size, &count, nullptr) != 0) continue;
    note_error();
    if (errno != EPIPE && errno != EINTR) fail(name_);
    return errno != EPIPE;
  }
  return true;
}

void OpenFile::close() {
  if (_close(std::exchange(descriptor_, -1)) != 0) fail(name_);
}

Pipe Pipe::from_child() {
  HANDLE reading = nullptr;
  HANDLE writing = nullptr;
  if (CreatePipe(&reading, &writing, nullptr, pipe_capacity) == 0) fail_as_system_says({});
  OwnedHandle theirs(writing);
  return {checked(descriptor_of(OwnedHandle(reading))), checked(descriptor_of(std::move(theirs)))};
}

Pipe Pipe::to_child() {
  Pipe pipe = from_child();
  std::swap(pipe.ours, pipe.theirs);
  DWORD mode = PIPE_NOWAIT;
  if (SetNamedPipeHandleState(handle_of(pipe.ours.descriptor()), &mode, nullptr, nullptr) == 0) fail_as_system_says({});
  return pipe;
}

// The system cannot wait for such pipes, so this keeps asking. A quick answer needs no sleep, which takes up to 16 ms.
// Nor does it tell when one has room: that is worth a try after each pause.
void await_files(std::span<AwaitedFile> files, double seconds) {
  constexpr double time_without_sleep = 0.0005;
  const double start = monotonic_time();
  for (bool has_paused = false;; has_paused = true) {
    for (AwaitedFile& each : files) {
      each.is_ready = each.file->is_open() &&
                      (each.is_for_writing ? has_paused : has_bytes_or_end(handle_of(each.file->descriptor())));
    }
    const double waited = monotonic_time() - start;
    if (waited >= seconds || std::ranges::any_of(files, &AwaitedFile::is_ready)) return;
    const bool awaits_room = std::ranges::any_of(files, &AwaitedFile::is_for_writing);
    if (SleepEx(waited < time_without_sleep && !awaits_room ? 0 : 1, TRUE) == WAIT_IO_COMPLETION) return;
  }
}

}  // namespace perigee::platform
