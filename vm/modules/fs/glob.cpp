#include "vm/modules/fs/glob.h"

#include "vm/modules/fs/paths.h"
#include "vm/runtime/hooks.h"

namespace perigee::modules {
namespace {

using platform::FileType;

// One part of the pattern, which takes each path so far to those that go on from it.
class GlobStep {
 public:
  GlobStep(const FileView& files, std::string_view part, bool is_last)
      : files_(files), part_(part), is_last_(is_last), matches_(files.thread().state.outside) {}

  NameList apply(const NameList& paths) && {
    for (std::size_t index = 0; index < paths.size(); ++index) {
      poll_interrupt(files_.thread());
      const std::string path(paths.name(index));
      if (part_ == "**") {
        add_tree(path);
      } else if (part_.find_first_of("*?[\\") == std::string::npos) {
        add_if_there(join_paths(path, part_));
      } else {
        add_matches(path, part_, matches_);
      }
    }
    matches_.sort();
    return std::move(matches_);
  }

 private:
  void add_if_there(const std::string& path) {
    if (const auto status = files_.find_status(path, platform::Links::keep)) matches_.add(path, status->type);
  }

  // As in a shell, what is no folder or may not be read has no matches.
  void add_matches(const std::string& folder, const std::string& pattern, NameList& list) const {
    const std::optional<NameList> names = files_.find_names(folder.empty() ? "." : folder);
    if (!names && errno != ENOENT && errno != ENOTDIR && errno != EACCES && errno != ELOOP) platform::fail(folder);
    for (std::size_t index = 0; names && index < names->size(); ++index) {
      const std::string_view name = names->name(index);
      if (platform::name_matches(pattern, name.data())) list.add(join_paths(folder, name), names->type(index));
    }
  }

  // At the end of a pattern, "**" is everything below a folder. Elsewhere it is the folder and those below it.
  void add_tree(const std::string& folder) {
    NameList tree(files_.thread().state.outside);
    tree.add(folder, FileType::folder);
    for (std::size_t index = 0; index < tree.size(); ++index) {
      const bool is_folder = tree.type(index) == FileType::folder;
      if (is_last_ ? index > 0 : is_folder) matches_.add(tree.name(index), tree.type(index));
      if (is_folder) add_matches(std::string(tree.name(index)), "*", tree);
    }
  }

  const FileView& files_;
  std::string part_;
  bool is_last_;
  NameList matches_;
};

}  // namespace

NameList glob(const FileView& files, const std::string& pattern, const std::string& folder) {
  Memory& memory = files.thread().state.outside;
  NameList paths(memory);
  if (!pattern.empty()) paths.add(root_of(pattern).empty() ? folder : root_of(pattern), FileType::folder);
  const std::vector<std::string_view> parts = parts_of(pattern);
  for (const std::string_view& part : parts) paths = GlobStep(files, part, &part == &parts.back()).apply(paths);
  if (!pattern.ends_with('/')) return paths;

  NameList folders(memory);
  for (std::size_t index = 0; index < paths.size(); ++index) {
    const std::string path(paths.name(index));
    if (files.has_type(path, FileType::folder)) folders.add(path, FileType::folder);
  }
  return folders;
}

}  // namespace perigee::modules
