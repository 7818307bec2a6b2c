#include "cmd/shell/bundles/data_files.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include "cmd/shell/bundles/executable.h"
#include "cmd/shell/bundles/main_file.h"
#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"
#include "cmd/shell/files/folders.h"
#include "vm/platform/system/raw_files.h"

namespace perigee::shell {
namespace {

namespace fs = std::filesystem;

// The absolute path by which a program in `home` reaches `path`. A link in or below `home` keeps its name, since the
// program uses that; the links that lead to `home` are resolved, as they are in `home` itself.
fs::path as_seen_from(const fs::path& home, const fs::path& path) {
  std::error_code error;
  fs::path reached;
  for (const fs::path& name : fs::absolute(path, error)) {
    if (name.empty() || name == ".") continue;
    reached /= name;
    const fs::path real = fs::canonical(reached, error);
    const bool leads_home = std::ranges::mismatch(real, home).in1 == real.end();
    if (name == ".." || leads_home) reached = real;
  }
  return reached;
}

// The real path of `output`, if an earlier build has left an executable there. Otherwise it is empty.
fs::path find_earlier_output(const std::string& output) {
  std::error_code error;
  if (output == standard_stream || !fs::is_regular_file(output, error) || !platform::may_read_file(output)) return {};
  return is_made_executable(read_file(output)) ? fs::canonical(output, error) : fs::path();
}

}  // namespace

std::vector<Entry> collect_data(std::span<const std::string> paths, const std::string& main_file,
                                const std::string& output, Inputs& inputs, const Reporter& report) {
  if (paths.empty()) return {};
  const fs::path home = real_folder_of(main_file);
  const fs::path earlier_output = find_earlier_output(output);
  std::map<std::string, Entry> by_name;
  for (const std::string& given : paths) {
    const fs::path root = find_near(main_file, given);
    std::error_code error;
    const fs::file_status status = fs::status(root, error);
    if (error) throw Failure{"--data: cannot open " + given + ": " + error.message()};
    if (!fs::is_regular_file(status) && !fs::is_directory(status))
      throw Failure{"--data: " + given + " is not a file or a folder"};

    const fs::path seen_root = as_seen_from(home, root);
    for (const FolderEntry& found : walk(root)) {
      if (found.error) throw Failure{"--data: cannot read " + found.path.string() + ": " + found.error.message()};
      if (found.kind == FolderEntry::Kind::other) {
        report("--data: " + found.path.string() + " is a special file, or a link that ends nowhere; it is left out");
        continue;
      }
      if (found.path != root && !earlier_output.empty() && fs::canonical(found.path, error) == earlier_output) continue;
      const fs::path seen = found.path == root ? seen_root : seen_root / found.path.lexically_relative(root);
      const std::string name = seen.lexically_relative(home).generic_string();
      // The program's folder and those above it are real wherever it runs.
      if (name == "." || fs::path(name).filename() == "..") continue;
      const bool is_file = found.kind == FolderEntry::Kind::file;
      by_name[name] = {.kind = is_file ? EntryKind::file : EntryKind::folder,
                       .mode = found.mode,
                       .name = name,
                       .bytes = is_file ? inputs.read(found.path.string()) : ""};
    }
  }
  std::vector<Entry> entries;
  entries.reserve(by_name.size());
  for (auto& [name, entry] : by_name) entries.push_back(std::move(entry));
  return entries;
}

}  // namespace perigee::shell
