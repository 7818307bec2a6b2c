#include "vm/platform/c_runtime.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <cstring>

namespace perigee::platform {

void prepare_console() {}

bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }

bool set_binary(std::FILE* /*stream*/, bool /*is_binary*/) { return true; }

std::optional<std::uint64_t> size_of_regular_file(std::FILE* stream) {
  struct stat status{};
  if (fstat(fileno(stream), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return status.st_size;
}

std::string peek_at_file(const char* path, std::size_t most) {
  struct stat status{};
  if ((path != nullptr ? stat(path, &status) : fstat(STDIN_FILENO, &status)) != 0 || !S_ISREG(status.st_mode))
    return {};
  std::string bytes(most, '\0');
  const int descriptor = path != nullptr ? open(path, O_RDONLY) : STDIN_FILENO;
  const ssize_t size = pread(descriptor, bytes.data(), bytes.size(), lseek(descriptor, 0, SEEK_CUR));
  if (path != nullptr && descriptor >= 0) close(descriptor);
  bytes.resize(std::max<ssize_t>(size, 0));
  return bytes;
}

bool is_readable(const char* path) {
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor >= 0) close(descriptor);
  return descriptor >= 0;
}

std::string real_path(const char* path) {
  std::array<char, PATH_MAX> real;
  return realpath(path, real.data()) != nullptr ? real.data() : "";
}

std::string new_temporary_name() {
  std::string path = "/tmp/lua_XXXXXX";
  const int descriptor = mkstemp(path.data());
  if (descriptor < 0) return {};
  close(descriptor);
  return path;
}

std::FILE* open_temporary_stream() { return std::tmpfile(); }

std::FILE* open_some_folder() { return std::fopen("/", "r"); }

CommandEnd command_end(int status) {
  if (WIFSIGNALED(status)) return {true, WTERMSIG(status)};
  return {false, WIFEXITED(status) ? WEXITSTATUS(status) : status};
}

bool split_time(std::time_t time, bool is_universal, std::tm& date) {
  return (is_universal ? gmtime_r(&time, &date) : localtime_r(&time, &date)) != nullptr;
}

const char* find_bytes(std::string_view text, std::string_view needle) {
  return static_cast<const char*>(memmem(text.data(), text.size(), needle.data(), needle.size()));
}

void* allocate_aligned(std::size_t alignment, std::size_t size) { return std::aligned_alloc(alignment, size); }

void free_aligned(void* block) noexcept { std::free(block); }

}  // namespace perigee::platform
