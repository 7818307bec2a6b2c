// The files as a program sees them: those that its executable carries, over those of the system.
#pragma once

#include <optional>
#include <string>

#include "vm/modules/fs/name_list.h"
#include "vm/platform/system/files.h"
#include "vm/stdlib/carried_files.h"

namespace perigee::modules {

// Whatever fails throws SystemError. The `find_` functions give nothing instead, with errno set.
class FileView {
 public:
  explicit FileView(Thread& thread) : thread_(thread), carried_(thread.state.attachment<CarriedFiles>()) {}

  [[nodiscard]] Thread& thread() const { return thread_; }
  [[nodiscard]] const CarriedFile* carried(const std::string& path) const { return carried_.find(path); }
  // Fails for a carried file, since the program would not see the change.
  void check_changeable(const std::string& path) const;

  [[nodiscard]] std::optional<platform::FileStatus> find_status(const std::string& path, platform::Links links) const;
  [[nodiscard]] platform::FileStatus status(const std::string& path, platform::Links links) const;
  [[nodiscard]] bool has_type(const std::string& path, platform::FileType type) const;

  // Sorted.
  [[nodiscard]] std::optional<NameList> find_names(const std::string& folder) const;
  [[nodiscard]] NameList names(const std::string& folder) const;

  // The result is not rooted.
  [[nodiscard]] String* read(const std::string& path) const;
  [[nodiscard]] std::string real_path(const std::string& path) const;

 private:
  Thread& thread_;
  const CarriedFiles& carried_;
};

}  // namespace perigee::modules
