// Listing all that lies below a folder.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace perigee::shell {

struct FolderEntry {
  // `other` is a device, a pipe, a socket, a link to nothing, or a link to a folder that it lies in.
  enum class Kind : std::uint8_t { file, folder, other };

  std::filesystem::path path;
  Kind kind = Kind::other;
  std::uint32_t mode = 0;  // the permission bits
  std::error_code error;   // why it could not be examined, or listed
};

// `root` itself and all below it, through links. The order depends on the names alone.
std::vector<FolderEntry> walk(const std::filesystem::path& root);

}  // namespace perigee::shell
