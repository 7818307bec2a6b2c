#include "cmd/shell/files/inputs.h"

#include <sys/stat.h>
#include <unistd.h>

#include <optional>

#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"

namespace perigee::shell {
namespace {

// Only a regular file has contents to lose. A terminal may well be both input and output.
std::optional<std::pair<dev_t, ino_t>> identity_of(const std::string& path, int standard_descriptor) {
  struct stat file{};
  const int result = path == standard_stream ? fstat(standard_descriptor, &file) : stat(path.c_str(), &file);
  if (result != 0 || !S_ISREG(file.st_mode)) return std::nullopt;
  return std::pair(file.st_dev, file.st_ino);
}

}  // namespace

void Inputs::add(const std::string& path) {
  if (const auto identity = identity_of(path, STDIN_FILENO))
    names_.emplace(*identity, path == standard_stream ? "stdin" : path);
}

std::string Inputs::read(const std::string& path) {
  add(path);
  return read_file(path);
}

void Inputs::check_output(const std::string& path) const {
  const auto identity = identity_of(path, STDOUT_FILENO);
  const auto input = identity ? names_.find(*identity) : names_.end();
  if (input == names_.end()) return;
  const std::string output = path == standard_stream ? "stdout" : path;
  throw Failure{"cannot write " + output + ": it would overwrite the input " + input->second};
}

}  // namespace perigee::shell
