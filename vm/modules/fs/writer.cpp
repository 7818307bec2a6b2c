#include "vm/modules/fs/writer.h"

#include <charconv>
#include <cstdio>

#include "vm/modules/system_calls.h"

namespace perigee::modules {
namespace {

// /dev/stdout is a link to wherever the output goes, which may be a log that must not be replaced.
std::FILE* standard_stream_at(const FileView& files, const std::string& path, const platform::FileStatus& target) {
  for (std::FILE* stream : {stdout, stderr}) {
    const std::optional<platform::FileStatus> status = platform::find_status(fileno(stream));
    if (status && status->identity == target.identity && files.has_type(path, platform::FileType::link)) return stream;
  }
  return nullptr;
}

// The same holds for /dev/fd/3, as in `tool --output /dev/fd/3 3>>log`.
std::optional<int> descriptor_named_by(std::string_view path) {
  for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
    if (!path.starts_with(folder)) continue;
    int number = 0;
    const char* end = path.data() + path.size();
    if (std::from_chars(path.data() + folder.size(), end, number).ptr == end) return number;
  }
  return std::nullopt;
}

}  // namespace

FileWriter::FileWriter(const FileView& files, const std::string& path, std::optional<std::uint32_t> mode)
    : Resource(files.thread().state), poll_(poll_for(files.thread())) {
  files.check_changeable(path);
  const std::optional<platform::FileStatus> old = platform::find_status(path, platform::Links::follow);
  if (std::FILE* stream = old ? standard_stream_at(files, path, *old) : nullptr) {
    in_place_ = platform::OpenFile::of_stream(stream);
  } else if (old && old->type != platform::FileType::file) {
    in_place_ = platform::OpenFile::for_writing(path, poll_);
  } else if (const std::optional<int> descriptor = old ? descriptor_named_by(path) : std::nullopt) {
    in_place_ = platform::OpenFile::of_descriptor(*descriptor);
  } else {
    replacement_.emplace(path, mode);
  }
}

void FileWriter::write(std::string_view bytes) const {
  (replacement_ ? replacement_->file() : in_place_).write(bytes, poll_);
}

void FileWriter::commit() { replacement_ ? replacement_->commit() : in_place_.close(); }

}  // namespace perigee::modules
