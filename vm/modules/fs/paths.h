// Paths as text. Nothing here asks the file system, except for the working folder.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace perigee::modules {

// "/", or on Windows also a drive or a share. Empty for a relative path.
std::string_view root_of(std::string_view path);

// An absolute `name` stands alone.
std::string join_paths(std::string_view folder, std::string_view name);

// The root keeps its slash.
std::string_view without_final_slashes(std::string_view path);

struct SplitPath {
  std::string_view folder;  // "." if the path names none
  std::string_view name;    // empty for the root
};

SplitPath split_path(std::string_view path);

// With its period. The periods that start a name are no extension.
std::string_view extension_of(std::string_view path);

// What lies between the slashes after the root, without the empty parts.
std::vector<std::string_view> parts_of(std::string_view path);

// Without "." and doubled or final slashes, and with ".." only at the start.
std::string normal_path(std::string_view path);
std::string absolute_path(std::string_view path);
std::string relative_path(std::string_view path, std::string_view base);

}  // namespace perigee::modules
