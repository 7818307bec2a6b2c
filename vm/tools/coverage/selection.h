// Which files are covered. Relative patterns are about the *project*, the folder where the run starts, and never match
// the folders above it.
#pragma once

#include <set>
#include <string>
#include <vector>

namespace perigee::tools {

class FileSelection {
 public:
  // Each is a shell pattern for a file or a folder. Without any to include, all is included but installed libraries.
  FileSelection(std::string project, const std::vector<std::string>& included,
                const std::vector<std::string>& excluded);

  // `path` is absolute and has no links. A pattern may also match `alias`, the absolute path that led to the file.
  [[nodiscard]] bool chooses(const std::string& path, const std::string& alias = {}) const;
  // The Lua files on disk that the patterns include.
  [[nodiscard]] std::set<std::string> find_included() const;

 private:
  struct Pattern {
    std::string glob;  // for an absolute path, or for one from the project that starts with "./" or "../"
    std::string root;  // the file or folder that its part before any wildcard names, without links, if there is one
    bool is_literal;   // `root` is what the whole pattern names
    bool is_name;      // it names no place, and so matches at any depth
    bool stays_in_project = false;
  };

  [[nodiscard]] Pattern parse(std::string text) const;
  [[nodiscard]] std::string from_project(const std::string& path) const;
  [[nodiscard]] bool matches(const Pattern& pattern, const std::string& path) const;
  [[nodiscard]] bool is_installed(const std::string& path) const;
  void search(const std::string& folder, std::set<std::string>& found) const;

  std::string project_;
  std::vector<Pattern> included_;
  std::vector<Pattern> excluded_;
};

}  // namespace perigee::tools
