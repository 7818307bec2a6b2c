// Making, copying, moving and removing whole trees. Whatever fails throws SystemError.
#pragma once

#include <string>

#include "vm/modules/fs/file_view.h"

namespace perigee::modules {

// With the folders above it. It may be there already.
void make_folders(const FileView& files, const std::string& path);

// `to` is the path of the copy. A link is followed at `from`, and copied as a link below it.
void copy_tree(const FileView& files, const std::string& from, const std::string& to);

// As a rename does, also from one file system to another.
void move_tree(const FileView& files, const std::string& from, const std::string& to);

// Refuses the root, and a path that ends in "." or "..".
void remove_tree(const FileView& files, const std::string& path);

}  // namespace perigee::modules
