#include "cmd/shell/bundles/main_file.h"

#include <filesystem>

#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"
#include "vm/platform/paths.h"

namespace perigee::shell {

namespace fs = std::filesystem;

std::string real_folder_of(const std::string& main_file) {
  std::error_code error;
  const bool has_folder = main_file != standard_stream && fs::is_regular_file(main_file, error);
  const fs::path folder = has_folder ? fs::canonical(main_file, error).parent_path() : fs::current_path(error);
  if (error) throw Failure{"cannot find the folder of " + main_file + ": " + error.message()};
  return folder.generic_string();
}

std::vector<std::string> prefixes_near(const std::string& main_file) {
  std::vector<std::string> prefixes{main_file.substr(0, platform::name_start(main_file))};
  std::error_code error;
  if (fs::is_symlink(main_file, error)) prefixes.push_back(real_folder_of(main_file) + "/");
  return prefixes;
}

std::string find_near(const std::string& main_file, const std::string& path) {
  std::error_code error;
  std::string found = path;
  if (!path.empty() && fs::path(path).is_relative()) {
    for (const std::string& prefix : prefixes_near(main_file)) {
      if (!fs::exists(found, error) && fs::exists(prefix + path, error)) found = prefix + path;
    }
  }
  return found == standard_stream ? "./" + found : found;
}

}  // namespace perigee::shell
