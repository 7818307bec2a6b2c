#include "cmd/shell/files/inputs.h"

#include <optional>

#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"
#include "vm/platform/system/files.h"
#include "vm/platform/system/raw_files.h"

namespace perigee::shell {
namespace {

// Only a regular file has contents to lose. A terminal may well be both input and output.
std::optional<std::pair<std::uint64_t, std::uint64_t>> identity_of(const std::string& path, int standard_descriptor) {
  const auto file = path == standard_stream ? platform::find_status(standard_descriptor)
                                            : platform::find_status(path, platform::Links::follow);
  if (!file || file->type != platform::FileType::file) return std::nullopt;
  return std::pair(file->identity.device, file->identity.number);
}

}  // namespace

void Inputs::add(const std::string& path) {
  if (const auto identity = identity_of(path, platform::standard_input))
    names_.emplace(*identity, path == standard_stream ? "stdin" : path);
}

std::string Inputs::read(const std::string& path) {
  add(path);
  return read_file(path);
}

void Inputs::check_output(const std::string& path) const {
  const auto identity = identity_of(path, platform::standard_output);
  const auto input = identity ? names_.find(*identity) : names_.end();
  if (input == names_.end()) return;
  const std::string output = path == standard_stream ? "stdout" : path;
  throw Failure{"cannot write " + output + ": it would overwrite the input " + input->second};
}

}  // namespace perigee::shell
