#include "vm/platform/system/whole_file.h"

#include "vm/platform/system/replacement.h"

namespace perigee::platform {

// Windows has no such limit.
void survive_size_limit() {}

// The name decides whether a file is a program.
void write_whole_file(const std::string& path, std::string_view bytes, bool /*is_executable*/) {
  const InterruptPoll never = [] {};
  const char* action = "open";
  try {
    const std::optional<FileStatus> old = find_status(path, Links::follow);
    std::optional<Replacement> replacement;
    const bool is_device = old && old->type != FileType::file;
    const OpenFile device = is_device ? OpenFile::for_writing(path, never) : OpenFile();
    if (!is_device) replacement.emplace(path, std::nullopt);
    action = "write";
    (is_device ? device : replacement->file()).write(bytes, never);
    if (replacement) replacement->commit();
  } catch (const SystemError& error) {
    throw WriteFailure{action, error.code};
  }
}

}  // namespace perigee::platform
