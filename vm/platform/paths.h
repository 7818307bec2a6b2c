// The syntax of paths. Windows takes both kinds of slash, but the paths that vm/platform gives have only '/'.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "vm/platform/conventions.h"

namespace perigee::platform {

inline constexpr std::string_view separators = is_windows ? "/\\" : "/";

constexpr bool is_separator(char byte) { return byte == '/' || (is_windows && byte == '\\'); }

// The length of "/", or on Windows also of "C:/", "C:" or "//server/share/". 0 for a path from the working folder.
constexpr std::size_t root_length(std::string_view path) {
  if (is_windows && path.size() >= 2 && path[1] == ':' && (path[0] | 0x20) >= 'a' && (path[0] | 0x20) <= 'z')
    return path.size() > 2 && is_separator(path[2]) ? 3 : 2;
  if (is_windows && path.size() > 2 && is_separator(path[0]) && is_separator(path[1]) && !is_separator(path[2])) {
    const std::size_t server_end = std::min(path.find_first_of(separators, 2), path.size());
    return std::min(path.find_first_of(separators, server_end + 1), path.size() - 1) + 1;
  }
  return !path.empty() && is_separator(path[0]) ? 1 : 0;
}

// Such a path cannot follow a folder's.
constexpr bool has_root(std::string_view path) { return root_length(path) != 0; }

// Where the last name starts.
constexpr std::size_t name_start(std::string_view path) {
  return std::max(path.find_last_of(separators) + 1, root_length(path));
}

// Of a file. Only a root keeps its final slash.
constexpr std::string_view folder_of(std::string_view path) {
  const std::size_t start = name_start(path);
  return path.substr(0, start == root_length(path) ? start : start - 1);
}

inline std::string with_slashes(std::string path) {
  if (is_windows) std::ranges::replace(path, '\\', '/');
  return path;
}

}  // namespace perigee::platform
