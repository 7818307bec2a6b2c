#include "vm/tools/debugger/skipping.h"

#include <algorithm>

#include "vm/platform/paths.h"
#include "vm/platform/system/raw_files.h"
#include "vm/tools/source_path.h"

namespace perigee::tools {

SkippedFiles::SkippedFiles() : start_folder_(real_path(".")) {}

bool SkippedFiles::contains(const Source& source) const {
  const auto fits = [this](std::string pattern, const std::string& path) {
    pattern = platform::with_slashes(std::move(pattern));
    while (pattern.ends_with('/')) pattern.pop_back();
    const bool is_absolute = platform::has_root(pattern);
    const bool is_inside = !is_absolute && path.starts_with(start_folder_ + "/");
    const std::string subject = is_inside ? path.substr(start_folder_.size()) : path;
    if (pattern.starts_with("./")) {
      if (!is_inside) return false;
      pattern.erase(0, 1);
    } else if (!is_absolute) {
      pattern = "*/" + pattern.substr(pattern.starts_with("**/") ? 3 : 0);
    }
    return platform::path_matches(pattern, subject) || platform::path_matches(pattern + "/*", subject);
  };
  return std::ranges::any_of(patterns, [&](const std::string& pattern) {
    if (source.path.empty()) return !source.name.empty() && fits(pattern, "/" + source.name);
    return fits(pattern, source.spelled_path) || (platform::has_root(pattern) && fits(pattern, source.path));
  });
}

}  // namespace perigee::tools
