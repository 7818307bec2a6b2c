#include "cmd/shell/bundles/executable.h"

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "cmd/shell/bundles/bundle_slot.h"
#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"
#include "vm/platform/own_file.h"

namespace perigee::shell {
namespace {

// An installation has both commands in one folder, and a build has a folder for each.
std::string find_lua() {
  const std::filesystem::path folder = std::filesystem::path(platform::path_of_own_file()).parent_path();
  if (folder.empty())
    throw Failure{std::string("cannot read /proc/self/exe, to find the 'lua' beside it: ") + std::strerror(errno)};
  std::error_code error;
  for (const std::filesystem::path& path : {folder / "lua", folder.parent_path() / "lua/lua"}) {
    if (std::filesystem::is_regular_file(path, error)) return path;
  }
  throw Failure{"'--exe' copies Perigee's 'lua', which is not in " + folder.string()};
}

}  // namespace

std::string make_executable(std::string_view chunk) {
  const std::string lua = find_lua();
  std::string bytes = read_file(lua);
  BundleSlot slot;
  const std::string empty_slot(reinterpret_cast<const char*>(&slot), sizeof slot);
  const std::size_t place = bytes.find(empty_slot);
  if (place == std::string::npos || place != bytes.rfind(empty_slot)) {
    throw Failure{"'--exe' copies Perigee's 'lua', and " + lua + " is another program"};
  }
  slot.offset = bytes.size();
  slot.size = chunk.size();
  std::memcpy(&bytes[place], &slot, sizeof slot);
  return bytes.append(chunk);
}

}  // namespace perigee::shell
