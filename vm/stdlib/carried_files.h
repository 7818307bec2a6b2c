// The files that an executable from `luac --exe` carries, as the libraries see them.
//
// They lie over the file system, around the script's folder, and are read-only. So a library that reads asks here
// first, and goes to the file system for a path that is not carried. A folder holds its carried names and those on
// disk.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee {

// A file or a folder. It is never a link, and has no owner and no times.
struct CarriedFile {
  bool is_folder = false;
  std::uint32_t mode = 0;  // the permission bits, such as 0644
  std::string_view bytes;  // empty for a folder
};

// A `path` is as the program spells it: absolute or from the working folder, and perhaps with "." and "..". The
// results stay valid as long as the state. The functions run no Lua code, and can throw only std::bad_alloc.
class CarriedFiles : public Attachment {
 public:
  class Tree {
   public:
    virtual ~Tree() = default;

    [[nodiscard]] virtual const CarriedFile* find(std::string_view path) const = 0;
    [[nodiscard]] virtual std::span<const std::string_view> names_in(std::string_view path) const = 0;
  };

  // Null if nothing is carried at `path`. The script's folder and those above it are real, and so are not carried.
  [[nodiscard]] const CarriedFile* find(std::string_view path) const { return tree ? tree->find(path) : nullptr; }

  // The names of what is carried directly in the folder `path`, whether that is carried or real, in byte order.
  [[nodiscard]] std::span<const std::string_view> names_in(std::string_view path) const {
    return tree ? tree->names_in(path) : std::span<const std::string_view>();
  }

  // The absolute path of the folder with the script's real file, or with the executable. Empty if there is no script.
  std::string script_folder;

  std::unique_ptr<const Tree> tree;  // null if no files are carried
};

}  // namespace perigee
