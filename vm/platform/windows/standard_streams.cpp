#include "vm/platform/standard_streams.h"

#include <fcntl.h>
#include <io.h>

#include <algorithm>

#include "vm/platform/c_runtime.h"
#include "vm/platform/system/raw_files.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {
namespace {

// Children of os.execute inherit the standard streams, and those are in text mode.
bool make_standard(int descriptor, int stream) {
  if (_dup2(descriptor, stream) != 0) return false;
  _setmode(stream, _O_TEXT);
  SetHandleInformation(handle_of(stream), HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
  return true;
}

DWORD bytes_waiting_in(int pipe) {
  DWORD count = 0;
  PeekNamedPipe(handle_of(pipe), nullptr, 0, nullptr, &count, nullptr);
  return count;
}

}  // namespace

// `freopen` would leave the stream closed if it failed. So it only resets the stream, with a file that always opens.
bool redirect_input(const std::string& path) {
  const int descriptor = descriptor_of(open_handle(path, GENERIC_READ), _O_RDONLY);
  if (descriptor < 0) return false;
  const bool is_done = std::freopen("NUL", "r", stdin) != nullptr && make_standard(descriptor, _fileno(stdin));
  _close(descriptor);
  return is_done;
}

std::FILE* duplicate_input() {
  const int descriptor = private_duplicate(standard_input);
  std::FILE* stream = descriptor >= 0 ? _fdopen(descriptor, "r") : nullptr;
  if (stream == nullptr) return nullptr;
  set_binary(stream, false);
  std::setvbuf(stream, nullptr, _IONBF, 0);
  return stream;
}

BorrowedInput::BorrowedInput(std::FILE* stream) : saved_(private_duplicate(standard_input)) {
  if (saved_ >= 0 && _fileno(stream) != standard_input) make_standard(_fileno(stream), standard_input);
}

BorrowedInput::~BorrowedInput() {
  if (saved_ < 0) return;
  make_standard(saved_, standard_input);
  _close(saved_);
}

std::optional<CapturedStreams> CapturedStreams::capture() {
  constexpr DWORD capacity = DWORD{64} << 10;
  CapturedStreams streams;
  for (int stream = standard_input; stream <= standard_error; ++stream)
    streams.originals_[stream] = private_duplicate(stream);
  if (streams.originals_[standard_input] < 0 || streams.originals_[standard_output] < 0 || !redirect_input("NUL"))
    return std::nullopt;
  for (std::size_t index = 0; index < output_count; ++index) {
    std::array<int, 2> ends{};
    // The writing end stays open too, so that the pipe never ends.
    if (_pipe(ends.data(), capacity, _O_BINARY | _O_NOINHERIT) != 0 ||
        !make_standard(ends[1], standard_output + static_cast<int>(index))) {
      return std::nullopt;
    }
    streams.pipes_[index] = ends[0];
  }
  return streams;
}

void CapturedStreams::give_back() const {
  for (int stream = standard_input; stream <= standard_error; ++stream) make_standard(originals_[stream], stream);
}

bool CapturedStreams::receive(char* bytes, std::size_t size) const {
  HANDLE input = handle_of(originals_[standard_input]);
  for (DWORD count = 0; size != 0; bytes += count, size -= count) {
    const auto wanted = static_cast<DWORD>(std::min<std::size_t>(size, MAXLONG));
    if (ReadFile(input, bytes, wanted, &count, nullptr) == 0 || count == 0) return false;
  }
  return true;
}

// The main thread sends too, and may be woken meanwhile.
bool CapturedStreams::send(std::string_view bytes) const {
  HANDLE output = handle_of(originals_[standard_output]);
  for (DWORD count = 0; !bytes.empty(); bytes.remove_prefix(count)) {
    const auto size = static_cast<DWORD>(std::min<std::size_t>(bytes.size(), MAXLONG));
    if (WriteFile(output, bytes.data(), size, &count, nullptr) == 0 && GetLastError() != ERROR_OPERATION_ABORTED)
      return false;
  }
  return true;
}

// The system cannot wait for such pipes.
void CapturedStreams::wait_for_output() const {
  constexpr DWORD pause = 10;
  while (std::ranges::none_of(pipes_, bytes_waiting_in)) Sleep(pause);
}

std::string CapturedStreams::take_output(std::size_t stream) const {
  std::string text(bytes_waiting_in(pipes_[stream]), '\0');
  if (!text.empty()) text.resize(std::max(_read(pipes_[stream], text.data(), text.size()), 0));
  return text;
}

}  // namespace perigee::platform
