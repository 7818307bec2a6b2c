#include "cmd/shell/files/folders.h"

#include <algorithm>
#include <set>

namespace perigee::shell {
namespace {

namespace fs = std::filesystem;

void visit(const fs::path& path, std::vector<fs::path>& open_folders, std::vector<FolderEntry>& found) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  FolderEntry& entry = found.emplace_back();
  entry.path = path;
  if (error == std::errc::permission_denied) entry.error = error;
  entry.mode = static_cast<std::uint32_t>(status.permissions() & fs::perms::all);
  if (fs::is_regular_file(status)) entry.kind = FolderEntry::Kind::file;
  const auto is_this_folder = [&](const fs::path& folder) { return fs::equivalent(folder, path, error); };
  if (!fs::is_directory(status) || std::ranges::any_of(open_folders, is_this_folder)) return;

  entry.kind = FolderEntry::Kind::folder;
  std::set<fs::path> children;
  for (fs::directory_iterator child(path, entry.error); child != fs::directory_iterator(); child.increment(entry.error))
    children.insert(child->path());
  open_folders.push_back(path);
  for (const fs::path& child : children) visit(child, open_folders, found);
  open_folders.pop_back();
}

}  // namespace

std::vector<FolderEntry> walk(const fs::path& root) {
  std::vector<fs::path> open_folders;
  std::vector<FolderEntry> found;
  visit(root, open_folders, found);
  return found;
}

}  // namespace perigee::shell
