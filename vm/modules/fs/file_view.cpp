#include "vm/modules/fs/file_view.h"

#include <algorithm>
#include <array>

#include "vm/modules/fs/paths.h"
#include "vm/modules/system_calls.h"
#include "vm/platform/system/folders.h"
#include "vm/platform/system/open_file.h"

namespace perigee::modules {

using platform::FileStatus;
using platform::FileType;
using platform::Links;

void FileView::check_changeable(const std::string& path) const {
  if (carried(path) != nullptr) platform::fail(path, EROFS);
}

std::optional<FileStatus> FileView::find_status(const std::string& path, Links links) const {
  const CarriedFile* file = carried(path);
  if (file == nullptr) return platform::find_status(path, links);
  const FileType type = file->is_folder ? FileType::folder : FileType::file;
  return FileStatus{.type = type, .mode = file->mode, .size = file->bytes.size()};
}

FileStatus FileView::status(const std::string& path, Links links) const {
  const std::optional<FileStatus> found = find_status(path, links);
  if (!found) platform::fail(path);
  return *found;
}

bool FileView::has_type(const std::string& path, FileType type) const {
  const std::optional<FileStatus> found = find_status(path, type == FileType::link ? Links::keep : Links::follow);
  return found && found->type == type;
}

std::optional<NameList> FileView::find_names(const std::string& folder) const {
  const CarriedFile* itself = carried(folder);
  if (itself != nullptr && !itself->is_folder) {
    errno = ENOTDIR;
    return std::nullopt;
  }
  NameList list(thread_.state.outside);
  const std::span<const std::string_view> carried_names = carried_.names_in(folder);
  const bool is_on_disk = platform::read_folder(folder, [&](std::string_view name, FileType type) {
    poll_interrupt(thread_);
    if (!std::ranges::binary_search(carried_names, name)) list.add(name, type);
  });
  if (!is_on_disk && (itself == nullptr || platform::means_no_descriptor(errno))) return std::nullopt;
  for (const std::string_view name : carried_names) list.add(name, status(join_paths(folder, name), Links::keep).type);
  list.sort();
  return list;
}

NameList FileView::names(const std::string& folder) const {
  std::optional<NameList> found = find_names(folder);
  if (!found) platform::fail(folder);
  return std::move(*found);
}

String* FileView::read(const std::string& path) const {
  State& state = thread_.state;
  if (const CarriedFile* file = carried(path)) {
    if (file->is_folder) platform::fail(path, EISDIR);
    return new_string(state, file->bytes.empty() ? "" : file->bytes);
  }
  const platform::InterruptPoll poll = poll_for(thread_);
  const auto file = platform::OpenFile::for_reading(path, poll);
  TextBuffer bytes(state);

  // A file of known size is read straight into its string, which is copied only if the size turns out wrong.
  const FileStatus status = platform::find_status(file.descriptor()).value_or(FileStatus());
  if (status.type == FileType::file && status.size > longest_short_string) {
    if (status.size > Heap::unlimited / 4) throw std::bad_alloc();
    const Rooted whole(state, new_long_string(state, status.size));
    String* string = whole.value.as_string();
    std::span<char> room(string->data, string->length);
    while (const std::size_t count = room.empty() ? 0 : file.read(room, poll)) room = room.subspan(count);
    std::array<char, 1> extra{};
    const std::size_t extra_count = file.read(extra, poll);
    if (room.empty() && extra_count == 0) return string;
    bytes.append({string->data, room.data()});
    bytes.append({extra.data(), extra_count});
  }
  constexpr std::size_t block_size = 16384;
  while (const std::size_t count = file.read({bytes.prepare(block_size), block_size}, poll)) bytes.commit(count);
  return bytes.to_string();
}

std::string FileView::real_path(const std::string& path) const {
  // Only the part of the way that is on disk can have links.
  std::string on_disk = path;
  std::string rest;
  for (; carried(on_disk) != nullptr && split_path(on_disk).folder != on_disk; on_disk = split_path(on_disk).folder) {
    rest = join_paths(split_path(on_disk).name, rest);
  }
  const std::optional<std::string> real = platform::find_real_path(on_disk.c_str());
  if (!real) platform::fail(path);
  return normal_path(join_paths(*real, rest));
}

}  // namespace perigee::modules
