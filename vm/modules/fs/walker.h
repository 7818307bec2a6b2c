// Goes through the paths below a folder: a folder before what it holds, and names in byte order.
//
// It reads a folder whole, and only when it goes on from that folder's own path. So it holds no descriptor between
// steps, and its caller may change or remove the current path.
#pragma once

#include <string>
#include <vector>

#include "vm/modules/fs/file_view.h"

namespace perigee::modules {

// Whatever fails throws SystemError.
class Walker {
 public:
  Walker(const FileView& files, std::string folder, platform::Links links);

  // False at the end. After a failure to read a folder it tries that folder again, unless `skip` is called.
  bool advance(const FileView& files);
  // Leaves out what is below the current path.
  void skip() { will_enter_ = false; }

  [[nodiscard]] const std::string& path() const { return path_; }
  // The path from the first folder.
  [[nodiscard]] std::string_view subpath() const { return std::string_view(path_).substr(levels_.front().prefix_size); }
  // When links are followed, only one that leads nowhere or to a folder above it is a link.
  [[nodiscard]] platform::FileType type() const { return type_; }
  // 1 for a name in the first folder.
  [[nodiscard]] std::size_t depth() const { return levels_.size(); }

 private:
  struct Level {
    NameList names;
    std::size_t prefix_size;  // of the folder's path, with a final slash
    platform::FileIdentity identity;
    std::size_t next = 0;
  };

  void enter(NameList names);
  void follow_link(const FileView& files);

  platform::Links links_;
  std::vector<Level> levels_;
  std::string path_;
  platform::FileType type_ = platform::FileType::folder;
  platform::FileIdentity identity_;  // only when links are followed
  bool will_enter_ = false;
};

}  // namespace perigee::modules
