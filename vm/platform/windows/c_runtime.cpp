#include "vm/platform/c_runtime.h"

#include <fcntl.h>
#include <io.h>
#include <malloc.h>

#include <cerrno>
#include <cstdlib>

#include "vm/platform/descriptors.h"
#include "vm/platform/memory_files.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {
namespace {

std::optional<std::uint64_t> size_on_disk(HANDLE file) {
  LARGE_INTEGER size{};
  if (GetFileType(file) != FILE_TYPE_DISK || GetFileSizeEx(file, &size) == 0) return std::nullopt;
  return size.QuadPart;
}

}  // namespace

// The C library's own function takes NUL for a terminal.
bool is_terminal(std::FILE* stream) { return is_console(handle_of(_fileno(stream))); }

bool set_binary(std::FILE* stream, bool is_binary) {
  return _setmode(_fileno(stream), is_binary ? _O_BINARY : _O_TEXT) == _O_BINARY;
}

std::optional<std::uint64_t> size_of_regular_file(std::FILE* stream) {
  return size_on_disk(handle_of(_fileno(stream)));
}

std::string peek_at_file(const char* path, std::size_t most) {
  const OwnedHandle opened = path != nullptr ? open_handle(path, GENERIC_READ) : nullptr;
  HANDLE file = path != nullptr ? opened.get() : handle_of(0);
  if (file == nullptr || !size_on_disk(file)) return {};
  std::string bytes(most, '\0');
  DWORD size = 0;
  ReadFile(file, bytes.data(), static_cast<DWORD>(most), &size, nullptr);
  SetFilePointer(file, -static_cast<LONG>(size), nullptr, FILE_CURRENT);
  bytes.resize(size);
  return bytes;
}

bool is_readable(const char* path) { return open_handle(path, GENERIC_READ) != nullptr; }

std::string real_path(const char* path) {
  const OwnedHandle file = open_handle(path, 0, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
  if (file == nullptr) return {};
  const std::wstring real =
      fetch_text([&](wchar_t* room, DWORD size) { return GetFinalPathNameByHandleW(file.get(), room, size, 0); });
  // Some drivers, as of RAM disks, cannot tell.
  return narrow_path(real.empty() ? full_path(path) : real);
}

// os.rename never replaces a file here, so programs count on the name being free.
std::string new_temporary_name() { return temporary_folder() + "lua_" + random_digits(); }

// The C library would make it in the root folder, where only an administrator may.
std::FILE* open_temporary_stream() {
  constexpr DWORD flags = FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE;
  const int descriptor =
      descriptor_of(open_handle(new_temporary_name(), GENERIC_READ | GENERIC_WRITE, CREATE_NEW, flags));
  std::FILE* stream = descriptor >= 0 ? _fdopen(descriptor, "w+b") : nullptr;
  if (stream == nullptr && descriptor >= 0) _close(descriptor);
  return stream;
}

std::FILE* open_some_folder() {
  errno = EACCES;
  return nullptr;
}

// The C library has no streams in memory.
std::FILE* open_bytes_for_reading(std::string_view bytes) {
  std::FILE* filled = open_temporary_stream();
  if (filled == nullptr) return nullptr;
  const bool is_filled =
      std::fwrite(bytes.data(), 1, bytes.size(), filled) == bytes.size() && std::fseek(filled, 0, SEEK_SET) == 0;
  const int descriptor = is_filled ? private_duplicate(_fileno(filled)) : -1;
  std::FILE* stream = descriptor >= 0 ? _fdopen(descriptor, "rb") : nullptr;
  const int error = errno;
  if (stream == nullptr && descriptor >= 0) _close(descriptor);
  std::fclose(filled);
  errno = error;
  return stream;
}

CommandEnd command_end(int status) { return {false, status}; }

// Each thread has a result of its own.
bool split_time(std::time_t time, bool is_universal, std::tm& date) {
  const std::tm* result = is_universal ? std::gmtime(&time) : std::localtime(&time);
  if (result != nullptr) date = *result;
  return result != nullptr;
}

const char* find_bytes(std::string_view text, std::string_view needle) {
  const std::size_t start = text.find(needle);
  return start != std::string_view::npos ? text.data() + start : nullptr;
}

void* allocate_aligned(std::size_t alignment, std::size_t size) { return _aligned_malloc(size, alignment); }

void free_aligned(void* block) noexcept { _aligned_free(block); }

// Streams run out long before descriptors and handles do.
std::size_t descriptor_limit() { return _getmaxstdio(); }

// The loader takes neither.
bool has_free_descriptor() { return true; }

}  // namespace perigee::platform
