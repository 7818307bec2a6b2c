#include "vm/platform/system/replacement.h"

#include "vm/platform/paths.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {

Replacement::Replacement(std::string path, std::optional<std::uint32_t> mode)
    : path_(std::move(path)),
      target_(find_real_path(path_.c_str()).value_or(path_)),
      mode_(mode),
      old_(find_status(target_, Links::follow)) {
  if (!old_ && (errno != ENOENT || target_.empty())) fail(path_);
  if (old_ && (old_->mode & 0200) == 0) fail(path_, EACCES);
  std::string name = target_.substr(0, name_start(target_)) + ".lua-" + random_digits();
  const int descriptor = descriptor_of(open_handle(name, GENERIC_WRITE, CREATE_NEW));
  if (descriptor < 0) fail(path_);
  temporary_ = std::move(name);
  file_ = OpenFile(descriptor, path_);
}

// ReplaceFile passes on the old file's access list and attributes. If it fails half-way, the old file is gone and the
// new one is still there, so moving that is right in any case.
void Replacement::commit() {
  // A crash must not find the old bytes gone and the new ones not yet on the disk.
  if (old_ && FlushFileBuffers(handle_of(file_.descriptor())) == 0) fail_as_system_says(path_);
  file_.close();
  const std::wstring from = widen(temporary_);
  const std::wstring to = widen(target_);
  const bool is_replaced =
      old_ && ReplaceFileW(to.c_str(), from.c_str(), nullptr, REPLACEFILE_IGNORE_MERGE_ERRORS, nullptr, nullptr) != 0;
  if (!is_replaced && MoveFileExW(from.c_str(), to.c_str(), MOVEFILE_REPLACE_EXISTING) == 0) fail_as_system_says(path_);
  temporary_.clear();
  if (mode_) set_mode(target_, *mode_);
}

void Replacement::discard() noexcept {
  if (temporary_.empty()) return;
  file_ = {};
  std::remove(temporary_.c_str());
  temporary_.clear();
}

}  // namespace perigee::platform
