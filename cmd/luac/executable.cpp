#include "cmd/luac/executable.h"

#include <cstring>
#include <filesystem>

#include "cmd/common/bundle_slot.h"
#include "cmd/luac/failure.h"
#include "cmd/luac/files.h"

namespace perigee::luac {
namespace {

// An installation has both commands in one folder, and a build has a folder for each.
std::string find_lua() {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  if (error) throw Failure{"cannot read /proc/self/exe, to find the 'lua' beside it: " + error.message()};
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

}  // namespace perigee::luac
