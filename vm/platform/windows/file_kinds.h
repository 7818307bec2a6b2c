// What the attributes of a file mean.
#pragma once

#include "vm/platform/system/files.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {

// A junction is a link too. The other reparse points, as of cloud storage, are what they seem to be.
inline FileType type_of(DWORD attributes, DWORD reparse_tag) {
  if ((attributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0 && IsReparseTagNameSurrogate(reparse_tag)) return FileType::link;
  return (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0 ? FileType::folder : FileType::file;
}

}  // namespace perigee::platform
