#include "cmd/shell/bundles/carried_tree.h"

#include <algorithm>
#include <optional>

#include "vm/platform/c_runtime.h"
#include "vm/platform/paths.h"

namespace perigee::shell {
namespace {

// Removes the first name from a path, with the slash after it.
std::string_view take_name(std::string_view& path) {
  const std::string_view name = path.substr(0, path.find_first_of(platform::separators));
  path.remove_prefix(std::min(name.size() + 1, path.size()));
  return name;
}

std::string_view last_name(std::string_view path) {
  path = path.substr(0, path.find_last_not_of(platform::separators) + 1);
  return path.substr(platform::name_start(path));
}

// `folder` is free of links, so ".." is the folder before it in its path.
void enter(std::string& folder, std::string_view name) {
  if (name == "..") {
    folder.resize(std::min(folder.rfind('/'), folder.size()));
  } else if (!name.empty() && name != ".") {
    folder.append("/").append(name);
  }
}

// In the tree, a slash comes before each name, and so also before a drive or a server on Windows.
std::optional<std::string> real_node_path(const std::string& path) {
  const std::string real = platform::real_path(path.c_str());
  if (real.empty()) return std::nullopt;
  std::string node_path;
  for (std::string_view rest = real; !rest.empty();) enter(node_path, take_name(rest));
  return node_path;
}

std::optional<std::string> without_links(const std::string& node_path) {
  if (!platform::is_windows) return real_node_path(node_path);
  const bool has_drive = node_path.size() > 2 && node_path[2] == ':';
  return real_node_path(has_drive ? node_path.substr(1) + (node_path.size() == 3 ? "/" : "") : "/" + node_path);
}

}  // namespace

CarriedTree::CarriedTree(std::string_view folder, std::span<const EntryView> entries) {
  std::string home;
  nodes_[home].is_real = true;
  while (!folder.empty()) {
    enter(home, take_name(folder));
    nodes_[home].is_real = true;
  }
  for (const EntryView& entry : entries) {
    if (entry.kind == EntryKind::file || entry.kind == EntryKind::folder) add(home, entry);
  }
  // The paths in one folder are in the order of their names.
  for (const auto& [path, node] : nodes_) {
    if (node.is_real) continue;
    nodes_[path.substr(0, path.rfind('/'))].names.push_back(last_name(path));
    last_names_.insert(last_name(path));
  }
}

// The folders on the way to an entry are carried too.
void CarriedTree::add(std::string path, const EntryView& entry) {
  Node* node = nullptr;
  for (std::string_view rest = entry.name; !rest.empty();) {
    enter(path, take_name(rest));
    node = &nodes_[path];
  }
  if (node != nullptr && !node->is_real) node->file = {entry.kind == EntryKind::folder, entry.mode, entry.bytes};
}

// Goes name by name as the system would, which it asks only about the names that are not known here.
const CarriedTree::Node* CarriedTree::resolve(std::string_view path) const {
  if (path.empty() || path.find('\0') != std::string_view::npos) return nullptr;
  const bool must_be_folder = platform::is_separator(path.back());
  const std::string root(path.substr(0, platform::root_length(path)));
  path.remove_prefix(root.size());
  std::optional<std::string> reached = real_node_path(root.empty() ? "." : root);
  while (reached) {
    const auto node = nodes_.find(*reached);
    const bool is_file = node != nodes_.end() && !node->second.file.is_folder;
    if (is_file && (must_be_folder || !path.empty())) return nullptr;
    if (path.empty()) return node != nodes_.end() ? &node->second : nullptr;
    enter(*reached, take_name(path));
    if (!nodes_.contains(*reached)) reached = without_links(*reached);
  }
  return nullptr;
}

const CarriedFile* CarriedTree::find(std::string_view path) const {
  const std::string_view name = last_name(path);
  if (name != "." && name != ".." && !last_names_.contains(name)) return nullptr;
  const Node* node = resolve(path);
  return node != nullptr && !node->is_real ? &node->file : nullptr;
}

std::span<const std::string_view> CarriedTree::names_in(std::string_view path) const {
  const Node* node = resolve(path);
  return node != nullptr ? std::span(node->names) : std::span<const std::string_view>();
}

}  // namespace perigee::shell
