#include "vm/modules/fs/paths.h"

#include <algorithm>

#include "vm/platform/c_runtime.h"
#include "vm/platform/paths.h"
#include "vm/platform/system/folders.h"

namespace perigee::modules {
namespace {

std::string path_of_parts(std::string_view root, const std::vector<std::string_view>& parts) {
  std::string path(root);
  for (const std::string_view part : parts) path.append(path.size() == root.size() ? "" : "/").append(part);
  return path.empty() ? "." : path;
}

// Windows tells no capitals from small letters.
bool is_same_name(std::string_view left, std::string_view right) {
  const auto folded = [](char byte) {
    return platform::is_windows && byte >= 'A' && byte <= 'Z' ? byte + 'a' - 'A' : byte;
  };
  return std::ranges::equal(left, right, {}, folded, folded);
}

}  // namespace

std::string_view root_of(std::string_view path) { return path.substr(0, platform::root_length(path)); }

std::string join_paths(std::string_view folder, std::string_view name) {
  if (folder.empty() || platform::has_root(name)) return std::string(name);
  return std::string(folder).append(folder.ends_with('/') || name.empty() ? "" : "/").append(name);
}

std::string_view without_final_slashes(std::string_view path) {
  while (path.size() > platform::root_length(path) && path.ends_with('/')) path.remove_suffix(1);
  return path;
}

SplitPath split_path(std::string_view path) {
  path = without_final_slashes(path);
  const std::size_t name_start = platform::name_start(path);
  return {name_start == 0 ? "." : without_final_slashes(path.substr(0, name_start)), path.substr(name_start)};
}

std::string_view extension_of(std::string_view path) {
  std::string_view name = path.substr(path.rfind('/') + 1);
  while (name.starts_with('.')) name.remove_prefix(1);
  return name.substr(std::min(name.rfind('.'), name.size()));
}

std::vector<std::string_view> parts_of(std::string_view path) {
  std::vector<std::string_view> parts;
  for (std::size_t start = platform::root_length(path); start < path.size();) {
    const std::string_view part = path.substr(start, path.find('/', start) - start);
    if (!part.empty()) parts.push_back(part);
    start += part.size() + 1;
  }
  return parts;
}

std::string normal_path(std::string_view path) {
  const std::string_view root = root_of(path);
  const bool is_absolute = root.ends_with('/');
  std::vector<std::string_view> kept;
  for (const std::string_view part : parts_of(path)) {
    if (part == ".." && !kept.empty() && kept.back() != "..") {
      kept.pop_back();
    } else if (part != "." && (part != ".." || !is_absolute)) {
      kept.push_back(part);
    }
  }
  return path_of_parts(root, kept);
}

std::string absolute_path(std::string_view path) {
  const std::string_view root = root_of(path);
  // On Windows, "/" and "C:" leave the drive or the folder to the process.
  const bool is_whole = platform::is_windows ? root.size() > 2 : !root.empty();
  if (is_whole) return normal_path(path);
  const std::string start = root.empty() ? platform::working_folder() : platform::real_path(std::string(root).c_str());
  return normal_path(join_paths(start.empty() ? root : start, path.substr(root.size())));
}

std::string relative_path(std::string_view path, std::string_view base) {
  std::string goal = absolute_path(path);
  const std::string start = absolute_path(base);
  if (!is_same_name(root_of(goal), root_of(start))) return goal;
  const std::vector<std::string_view> down = parts_of(goal);
  const std::vector<std::string_view> up = parts_of(start);
  const auto [first_down, first_up] = std::ranges::mismatch(down, up, is_same_name);
  std::vector<std::string_view> parts(up.end() - first_up, "..");
  parts.insert(parts.end(), first_down, down.end());
  return path_of_parts("", parts);
}

}  // namespace perigee::modules
