#include "vm/tools/coverage/selection.h"

#include <algorithm>
#include <array>

#include "vm/platform/paths.h"
#include "vm/platform/system/folders.h"
#include "vm/platform/system/raw_files.h"
#include "vm/tools/source_path.h"

namespace perigee::tools {
namespace {

constexpr std::array installed_files{"/usr/bin", "/usr/local/bin", "*/share/lua", "*/lib/lua", "*/lib/luarocks"};

bool fits_glob(const std::string& glob, const std::string& path) {
  return platform::path_matches(glob, path) || platform::path_matches(glob + "/*", path);
}

std::string with_slash(const std::string& folder) { return folder.ends_with('/') ? folder : folder + "/"; }

bool lies_in(const std::string& path, const std::string& place) {
  return path == place || path.starts_with(with_slash(place));
}

bool is_real_folder(const std::string& path) {
  return platform::has_type(path, platform::FileType::folder, platform::Links::keep);
}

std::vector<std::string> visible_names_in(const std::string& folder) {
  std::vector<std::string> names = platform::readable_names_in(folder);
  std::erase_if(names, [](const std::string& name) { return name.starts_with('.'); });
  return names;
}

}  // namespace

FileSelection::FileSelection(std::string project, const std::vector<std::string>& included,
                             const std::vector<std::string>& excluded)
    : project_(std::move(project)) {
  for (const std::string& text : included) {
    // To include "lua" or "lib" must not take in the libraries under /usr.
    Pattern& pattern = included_.emplace_back(parse(text));
    pattern.stays_in_project = pattern.is_name && !text.starts_with('*');
  }
  for (const std::string& text : excluded) excluded_.push_back(parse(text));
}

FileSelection::Pattern FileSelection::parse(std::string text) const {
  text = platform::with_slashes(std::move(text));
  while (text.size() > platform::root_length(text) && text.ends_with('/')) text.pop_back();
  const bool is_name = !platform::has_root(text) && !lies_in(text, ".") && !lies_in(text, "..");
  const std::string start = platform::has_root(text) ? "" : with_slash(project_);
  std::string root = real_path(start + text);
  const bool is_literal = !root.empty();
  if (const std::size_t wildcard = text.find_first_of("*?[\\"); !is_literal && wildcard != std::string::npos)
    root = real_path(start + text.substr(0, text.rfind('/', wildcard) + 1));
  return {is_name && !text.starts_with('*') ? "*/" + text : text, root, is_literal, is_name};
}

std::string FileSelection::from_project(const std::string& path) const {
  std::string shared = with_slash(project_);
  std::string way_up;
  while (!path.starts_with(shared) && shared.size() > platform::root_length(shared)) {
    shared.erase(shared.rfind('/', shared.size() - 2) + 1);
    way_up += "../";
  }
  if (!path.starts_with(shared)) return path;  // on another drive
  return (way_up.empty() ? "./" : way_up) + path.substr(shared.size());
}

bool FileSelection::matches(const Pattern& pattern, const std::string& path) const {
  if (pattern.is_literal && lies_in(path, pattern.root)) return true;
  if (platform::has_root(pattern.glob)) return fits_glob(pattern.glob, path);
  const std::string relative = from_project(path);
  return (!pattern.stays_in_project || relative.starts_with("./")) && fits_glob(pattern.glob, relative);
}

bool FileSelection::is_installed(const std::string& path) const {
  return std::ranges::any_of(installed_files, [&](const char* glob) {
    return fits_glob(glob, fits_glob(glob, project_) ? from_project(path) : path);
  });
}

bool FileSelection::chooses(const std::string& path, const std::string& alias) const {
  // LCOV has no way to write such a name.
  if (path.empty() || path.find_first_of("\r\n") != std::string::npos) return false;
  const auto fits = [&](const Pattern& pattern) {
    return matches(pattern, path) || (!alias.empty() && matches(pattern, alias));
  };
  if (std::ranges::any_of(excluded_, fits)) return false;
  return included_.empty() ? !is_installed(path) : std::ranges::any_of(included_, fits);
}

std::set<std::string> FileSelection::find_included() const {
  std::set<std::string> roots;
  for (const Pattern& pattern : included_) {
    if (!pattern.root.empty()) roots.insert(pattern.root);
    if (pattern.is_name) roots.insert(project_);
  }
  std::set<std::string> found;
  for (const std::string& root : roots) {
    if (is_real_folder(root)) {
      search(root, found);
    } else if (chooses(root)) {
      found.insert(root);
    }
  }
  return found;
}

// It goes into no hidden folder, linked folder or tree of installed libraries, unless the search starts there.
void FileSelection::search(const std::string& folder, std::set<std::string>& found) const {
  for (const std::string& name : visible_names_in(folder)) {
    const std::string path = with_slash(folder) + name;
    if (is_real_folder(path)) {
      const auto excludes = [&](const Pattern& pattern) { return matches(pattern, path); };
      if (std::ranges::none_of(excluded_, excludes) && (!is_installed(path) || is_installed(folder)))
        search(path, found);
    } else if (name.ends_with(".lua")) {
      if (std::string real = real_path(path); chooses(real, path)) found.insert(std::move(real));
    }
  }
}

}  // namespace perigee::tools
