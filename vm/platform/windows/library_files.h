// Loading a DLL that has no file yet.
#pragma once

#include <string>
#include <string_view>

namespace perigee::platform {

// The loader takes only a file, and a loaded one cannot be removed. So the bytes go into the user's temporary folder,
// where later runs find them again. Null, with the reason in `failure`, if that fails.
void* load_library_bytes(std::string_view name, std::string_view bytes, std::string& failure);

}  // namespace perigee::platform
