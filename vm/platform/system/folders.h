// Folders. Whatever fails throws SystemError.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "vm/platform/system/files.h"

namespace perigee::platform {

// In no order, and without "." and "..". False, with errno set, if the folder cannot be opened.
bool read_folder(const std::string& path, const std::function<void(std::string_view name, FileType type)>& visit);

// The same for a caller that can do without: it gets as many names as could be read.
inline std::vector<std::string> readable_names_in(const std::string& path) {
  std::vector<std::string> names;
  try {
    read_folder(path, [&](std::string_view name, FileType /*type*/) { names.emplace_back(name); });
  } catch (const SystemError&) {
    return names;
  }
  return names;
}

// False if there is one already. The umask applies to the mode.
bool make_folder(const std::string& path, std::uint32_t mode = 0777);

// A new folder among the system's temporary files that only this user can enter. The path is absolute.
std::string make_temporary_folder(std::string_view prefix);

enum class ReadOnlyFolders : std::uint8_t { respect, unlock };

// Removes what is at `path`, if anything, and all below it. It follows no link, even one that another process puts in
// the place of a folder meanwhile. The path ends in a name.
void remove_tree(const std::string& path, ReadOnlyFolders read_only, const InterruptPoll& poll);

std::string working_folder();
void set_working_folder(const std::string& path);

}  // namespace perigee::platform
