// A file that is written under another name, and then takes its place in one step. Whatever fails throws SystemError.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "vm/platform/system/files.h"
#include "vm/platform/system/open_file.h"

namespace perigee::platform {

class Replacement {
 public:
  // `path` leads to a regular file or to nothing, perhaps through links, which stay. Without a `mode`, the new file has
  // the old one's, or else the usual one. It has the old one's owner and attributes as far as the system allows.
  Replacement(std::string path, std::optional<std::uint32_t> mode);
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;
  ~Replacement() { discard(); }

  [[nodiscard]] const OpenFile& file() const { return file_; }

  void commit();
  void discard() noexcept;

 private:
  void create(std::uint32_t mode);
  void inherit_owner();

  std::string path_;
  std::string target_;     // where the links lead
  std::string temporary_;  // empty once it is gone
  std::optional<std::uint32_t> mode_;
  std::optional<FileStatus> old_;
  OpenFile file_;
};

}  // namespace perigee::platform
