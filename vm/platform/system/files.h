// Files by their paths. Whatever fails throws SystemError.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "vm/platform/system/failure.h"

namespace perigee::platform {

enum class FileType : std::uint8_t { file, folder, link, pipe, socket, device };

// Whether a path that ends in a symbolic link stands for the link's target or for the link.
enum class Links : std::uint8_t { follow, keep };

struct FileIdentity {
  bool operator==(const FileIdentity&) const = default;

  std::uint64_t device = 0;
  std::uint64_t number = 0;
};

struct FileStatus {
  FileType type = FileType::file;
  std::uint32_t mode = 0;  // the permission bits
  std::uint32_t user = 0;
  std::uint32_t group = 0;
  std::uint64_t size = 0;
  double modified = 0;
  double accessed = 0;
  FileIdentity identity = {};
};

// Nothing, with errno set, on failure.
std::optional<FileStatus> find_status(const std::string& path, Links links);
std::optional<FileStatus> find_status(int descriptor);

inline bool has_type(const std::string& path, FileType type, Links links = Links::follow) {
  const std::optional<FileStatus> status = find_status(path, links);
  return status && status->type == type;
}

void set_mode(const std::string& path, std::uint32_t mode);
void set_modified(const std::string& path, double time, Links links);

// A file, a link or an empty folder.
void remove_path(const std::string& path);
// False if the two are on different file systems.
bool rename_path(const std::string& from, const std::string& to);

void make_link(const std::string& target, const std::string& path);
std::string read_link(const std::string& path);
// Absolute, and without links. Nothing, with errno set, on failure.
std::optional<std::string> find_real_path(const char* path);

// With the wildcards of a shell, none of which matches a leading period.
bool name_matches(const std::string& pattern, const char* name);

}  // namespace perigee::platform
