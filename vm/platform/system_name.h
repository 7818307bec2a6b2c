// The name of the system, as `ffi.os` and `jit.os` spell it.
#pragma once

namespace perigee::platform {

#if defined(_WIN32)
inline constexpr const char* system_name = "Windows";
#elif defined(__APPLE__)
inline constexpr const char* system_name = "OSX";
#else
inline constexpr const char* system_name = "Linux";
#endif

}  // namespace perigee::platform
