#include "vm/modules/fs/trees.h"

#include <vector>

#include "vm/modules/fs/paths.h"
#include "vm/modules/fs/walker.h"
#include "vm/modules/fs/writer.h"
#include "vm/modules/system_calls.h"
#include "vm/platform/system/folders.h"

namespace perigee::modules {
namespace {

using platform::FileStatus;
using platform::FileType;
using platform::Links;

enum class Times : std::uint8_t { fresh, kept };

// A link in the place of its own target would leave nothing of the file.
void check_link_spares_target(const std::string& link, const std::string& to) {
  const std::optional<FileStatus> target = platform::find_status(link, Links::follow);
  const std::optional<FileStatus> old = platform::find_status(to, Links::keep);
  if (target && old && target->identity == old->identity) platform::fail(to, EINVAL);
}

class Copier {
 public:
  Copier(const FileView& files, Times times) : files_(files), times_(times) {}

  void copy(const std::string& from, const std::string& to, Links links) {
    const FileStatus status = files_.status(from, links);
    if (status.type == FileType::folder) return copy_folder(from, to, status);
    if (links == Links::keep) return copy_entry(from, to, status);
    copy_bytes(from, to, status);
  }

  // After a failure.
  [[nodiscard]] bool has_made_top_folder() const { return !folders_.empty() && folders_.front().is_new; }

 private:
  // The copy belongs to us, so it must not be set-user-ID.
  static constexpr std::uint32_t copied_mode_bits = 0777;

  // A folder gets its mode and time after its contents, since it may be read-only.
  struct OpenFolder {
    std::string path;
    FileStatus original;
    bool is_new;
  };

  void copy_folder(const std::string& from, const std::string& to, const FileStatus& status) {
    check_outside(from, to);
    Walker walker(files_, from, Links::keep);
    open_folder(to, status);
    while (walker.advance(files_)) {
      close_folders(walker.depth());
      const std::string target = join_paths(to, walker.subpath());
      const FileStatus entry = files_.status(walker.path(), Links::keep);
      if (entry.type == FileType::folder) {
        // As for a file, a link in the way is replaced.
        if (files_.has_type(target, FileType::link)) platform::remove_path(target);
        open_folder(target, entry);
      } else {
        copy_entry(walker.path(), target, entry);
      }
    }
    close_folders(0);
  }

  // A copy inside the original would never end.
  void check_outside(const std::string& from, const std::string& to) const {
    const bool exists = files_.find_status(to, Links::follow).has_value();
    const std::string inner = files_.real_path(exists ? to : std::string(split_path(to).folder));
    const std::string outer = files_.real_path(from);
    if ((inner + "/").starts_with(outer.ends_with('/') ? outer : outer + "/")) platform::fail(to, EINVAL);
  }

  void open_folder(const std::string& path, const FileStatus& original) {
    folders_.push_back({path, original, platform::make_folder(path, 0700)});
  }

  void close_folders(std::size_t depth) {
    for (; folders_.size() > depth; folders_.pop_back()) {
      const auto& [path, original, is_new] = folders_.back();
      if (!is_new) continue;
      keep_time(path, original);
      try {
        platform::set_mode(path, original.mode);
      } catch (const platform::SystemError& error) {
        if (error.code != EPERM && error.code != ENOTSUP) throw;  // file systems that have no modes refuse
      }
    }
  }

  // A link in the way is replaced, so that nothing is written outside the copy.
  void copy_entry(const std::string& from, const std::string& to, const FileStatus& status) {
    if (status.type != FileType::file && status.type != FileType::link) platform::fail(from, ENOTSUP);
    files_.check_changeable(to);
    const std::string target = status.type == FileType::link ? platform::read_link(from) : "";
    const std::optional<FileStatus> old = platform::find_status(to, Links::keep);
    if (old && old->type == FileType::folder) platform::fail(to, EISDIR);
    if (old && status.type == FileType::link) check_link_spares_target(from, to);
    if (old && (old->type == FileType::link || status.type == FileType::link)) platform::remove_path(to);
    if (status.type == FileType::link) {
      platform::make_link(target, to);
    } else {
      copy_bytes(from, to, status);
    }
    keep_time(to, status);
  }

  void copy_bytes(const std::string& from, const std::string& to, const FileStatus& status) const {
    const platform::InterruptPoll poll = poll_for(files_.thread());
    const CarriedFile* carried = files_.carried(from);
    const auto source = carried == nullptr ? platform::OpenFile::for_reading(from, poll) : platform::OpenFile();
    const bool is_regular = status.type == FileType::file;
    FileWriter writer(files_, to, is_regular ? std::optional(status.mode & copied_mode_bits) : std::nullopt);
    if (carried != nullptr) {
      writer.write(carried->bytes);
    } else {
      Buffer<char> block(files_.thread().state.outside);
      const std::size_t block_size = std::clamp<std::uint64_t>(status.size, 4096, 65536);
      const std::span<char> room(block.extend(block_size), block_size);
      while (const std::size_t count = source.read(room, poll)) writer.write({room.data(), count});
    }
    writer.commit();
  }

  void keep_time(const std::string& path, const FileStatus& original) const {
    if (times_ == Times::kept) platform::set_modified(path, original.modified, Links::keep);
  }

  const FileView& files_;
  Times times_;
  std::vector<OpenFolder> folders_;
};

// With a final slash, the system would follow a link.
std::string removable_path(const std::string& path) {
  const std::string_view name = split_path(path).name;
  if (name.empty() || name == "." || name == "..") platform::fail(path, EINVAL);
  return std::string(without_final_slashes(path));
}

// Half a copy would be in the way of the next attempt. There is nothing at `to`.
void copy_whole_folder(const FileView& files, const std::string& from, const std::string& to) {
  Copier copier(files, Times::kept);
  try {
    copier.copy(from, to, Links::keep);
  } catch (...) {
    try {
      if (copier.has_made_top_folder())
        platform::remove_tree(removable_path(to), platform::ReadOnlyFolders::unlock, [] {});
    } catch (const platform::SystemError&) {  // NOLINT(bugprone-empty-catch): the first failure is the one to report
    }
    throw;
  }
}

}  // namespace

void make_folders(const FileView& files, const std::string& path) {
  // A carried folder is made on disk too, so that it can take new files.
  const auto make = [&](const std::string& folder) {
    const CarriedFile* carried = files.carried(std::string(without_final_slashes(folder)));
    if (carried != nullptr && !carried->is_folder) platform::fail(folder, EEXIST);
    platform::make_folder(folder);
  };
  if (!platform::find_status(path, Links::follow)) {
    for (const std::string_view part : parts_of(split_path(path).folder == "." ? "" : split_path(path).folder)) {
      make(std::string(path.data(), part.data() + part.size()));
    }
  }
  make(path);
}

void copy_tree(const FileView& files, const std::string& from, const std::string& to) {
  Copier(files, Times::fresh).copy(from, to, Links::follow);
}

void move_tree(const FileView& files, const std::string& from, const std::string& to) {
  files.check_changeable(from);
  files.check_changeable(to);
  if (files.has_type(from, FileType::link)) check_link_spares_target(from, to);
  if (platform::rename_path(from, to)) return;

  const std::string original = removable_path(from);
  const FileStatus status = files.status(original, Links::keep);
  if (const std::optional<FileStatus> old = platform::find_status(to, Links::keep)) {
    // Two mounts can show one file, and its copy would then be removed with it.
    if (old->identity == status.identity) return;
    if (status.type == FileType::folder && old->type != FileType::folder) platform::fail(to, ENOTDIR);
    if (status.type == FileType::folder) platform::remove_path(to);
  }
  if (status.type == FileType::folder) {
    copy_whole_folder(files, original, to);
  } else {
    Copier(files, Times::kept).copy(original, to, Links::keep);
  }
  platform::remove_tree(original, platform::ReadOnlyFolders::unlock, poll_for(files.thread()));
}

void remove_tree(const FileView& files, const std::string& path) {
  files.check_changeable(path);
  platform::remove_tree(removable_path(path), platform::ReadOnlyFolders::respect, poll_for(files.thread()));
}

}  // namespace perigee::modules
