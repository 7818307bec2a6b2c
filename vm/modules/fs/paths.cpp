#include "vm/modules/fs/paths.h"

#include <algorithm>

#include "vm/platform/system/folders.h"

namespace perigee::modules {
namespace {

std::string path_of_parts(bool is_absolute, const std::vector<std::string_view>& parts) {
  std::string path = is_absolute ? "/" : "";
  for (const std::string_view part : parts) path.append(path.empty() || path == "/" ? "" : "/").append(part);
  return path.empty() ? "." : path;
}

}  // namespace

std::string join_paths(std::string_view folder, std::string_view name) {
  if (folder.empty() || name.starts_with('/')) return std::string(name);
  return std::string(folder).append(folder.ends_with('/') || name.empty() ? "" : "/").append(name);
}

std::string_view without_final_slashes(std::string_view path) {
  while (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  return path;
}

SplitPath split_path(std::string_view path) {
  path = without_final_slashes(path);
  const std::size_t name_start = path.rfind('/') + 1;
  return {name_start == 0 ? "." : without_final_slashes(path.substr(0, name_start)), path.substr(name_start)};
}

std::string_view extension_of(std::string_view path) {
  std::string_view name = path.substr(path.rfind('/') + 1);
  while (name.starts_with('.')) name.remove_prefix(1);
  return name.substr(std::min(name.rfind('.'), name.size()));
}

std::vector<std::string_view> parts_of(std::string_view path) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start < path.size();) {
    const std::string_view part = path.substr(start, path.find('/', start) - start);
    if (!part.empty()) parts.push_back(part);
    start += part.size() + 1;
  }
  return parts;
}

std::string normal_path(std::string_view path) {
  const bool is_absolute = path.starts_with('/');
  std::vector<std::string_view> kept;
  for (const std::string_view part : parts_of(path)) {
    if (part == ".." && !kept.empty() && kept.back() != "..") {
      kept.pop_back();
    } else if (part != "." && (part != ".." || !is_absolute)) {
      kept.push_back(part);
    }
  }
  return path_of_parts(is_absolute, kept);
}

std::string absolute_path(std::string_view path) {
  return path.starts_with('/') ? normal_path(path) : normal_path(join_paths(platform::working_folder(), path));
}

std::string relative_path(std::string_view path, std::string_view base) {
  const std::string goal = absolute_path(path);
  const std::string start = absolute_path(base);
  const std::vector<std::string_view> down = parts_of(goal);
  const std::vector<std::string_view> up = parts_of(start);
  const auto [first_down, first_up] = std::ranges::mismatch(down, up);
  std::vector<std::string_view> parts(up.end() - first_up, "..");
  parts.insert(parts.end(), first_down, down.end());
  return path_of_parts(false, parts);
}

}  // namespace perigee::modules
