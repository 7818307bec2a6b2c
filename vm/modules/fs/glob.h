// Finding paths by a pattern, as a shell does.
#pragma once

#include <string>

#include "vm/modules/fs/file_view.h"

namespace perigee::modules {

// The matches in byte order. A relative pattern starts at `folder`, which is no pattern and may be empty.
NameList glob(const FileView& files, const std::string& pattern, const std::string& folder);

}  // namespace perigee::modules
