#include "cmd/shell/bundles/carried_tree.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <optional>

namespace perigee::shell {
namespace {

// Removes the first name from a path, with the slash after it.
std::string_view take_name(std::string_view& path) {
  const std::string_view name = path.substr(0, path.find('/'));
  path.remove_prefix(std::min(name.size() + 1, path.size()));
  return name;
}

std::string_view last_name(std::string_view path) {
  path = path.substr(0, path.find_last_not_of('/') + 1);
  return path.substr(path.rfind('/') + 1);
}

// `folder` is free of links, so ".." is the folder before it in its path.
void enter(std::string& folder, std::string_view name) {
  if (name == "..") {
    folder.resize(std::min(folder.rfind('/'), folder.size()));
  } else if (!name.empty() && name != ".") {
    folder.append("/").append(name);
  }
}

std::optional<std::string> without_links(const char* path) {
  std::array<char, PATH_MAX> real;
  if (realpath(path, real.data()) == nullptr) return std::nullopt;
  return real[1] == '\0' ? "" : real.data();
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
  const bool must_be_folder = path.ends_with('/');
  std::optional<std::string> reached = path.starts_with('/') ? "" : without_links(".");
  while (reached) {
    const auto node = nodes_.find(*reached);
    const bool is_file = node != nodes_.end() && !node->second.file.is_folder;
    if (is_file && (must_be_folder || !path.empty())) return nullptr;
    if (path.empty()) return node != nodes_.end() ? &node->second : nullptr;
    enter(*reached, take_name(path));
    if (!nodes_.contains(*reached)) reached = without_links(reached->c_str());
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
