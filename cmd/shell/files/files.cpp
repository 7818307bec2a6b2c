#include "cmd/shell/files/files.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "cmd/shell/files/failure.h"
#include "vm/platform/c_runtime.h"
#include "vm/platform/system/whole_file.h"

namespace perigee::shell {
namespace {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

[[noreturn]] void cannot(std::string_view action, const std::string& name, int error = errno) {
  throw Failure{"cannot " + std::string(action) + " " + name + ": " + std::strerror(error)};
}

std::string read_all(std::FILE* file, const std::string& name) {
  std::string bytes;
  std::array<char, 16384> block;
  while (std::feof(file) == 0) {
    const std::size_t size = std::fread(block.data(), 1, block.size(), file);
    if (std::ferror(file) != 0) cannot("read", name);
    bytes.append(block.data(), size);
  }
  return bytes;
}

}  // namespace

std::string read_file(const std::string& path) {
  if (path == standard_stream) {
    if (!platform::is_terminal(stdin)) platform::set_binary(stdin, true);
    return read_all(stdin, "stdin");
  }
  const File file(std::fopen(path.c_str(), "rb"));
  if (file == nullptr) cannot("open", path);
  return read_all(file.get(), path);
}

void write_file(const std::string& path, std::string_view bytes, bool is_executable) {
  platform::survive_size_limit();
  if (path == standard_stream) {
    platform::set_binary(stdout, true);
    if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size() || std::fflush(stdout) != 0) {
      cannot("write", "stdout");
    }
    return;
  }

  try {
    platform::write_whole_file(path, bytes, is_executable);
  } catch (const platform::WriteFailure& failure) {
    cannot(failure.action, path, failure.code);
  }
}

}  // namespace perigee::shell
