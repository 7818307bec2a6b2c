// The functions of perigee.fs that have files of their own.
#pragma once

#include <string_view>

#include "vm/platform/system/files.h"
#include "vm/runtime/call.h"

namespace perigee::modules {

std::string_view name_of(platform::FileType type);

Outcome fs_walk(Call call);
// It needs `with_system`.
Outcome fs_temporary_folder(Call call);

}  // namespace perigee::modules
