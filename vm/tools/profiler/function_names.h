// What a profile calls functions. A Lua function is named by its definition, so that all its callers agree.
#pragma once

#include <string>
#include <string_view>

#include "compiler/bytecode/proto.h"
#include "vm/tools/profiler/profile.h"

namespace perigee::tools {

ProfiledFunction describe_lua_function(const Function& function);
ProfiledFunction describe_native_function(const Frame& frame);

// A file's whole name, or what messages call any other chunk. It is never empty.
std::string file_of(const Proto& proto);

// The text, with an escape such as \27 for each control character and each byte that is not UTF-8.
std::string printable(std::string_view text);

}  // namespace perigee::tools
