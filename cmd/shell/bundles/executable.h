// Makes a program of a chunk and a copy of `lua`.
#pragma once

#include <string>
#include <string_view>

namespace perigee::shell {

// The bytes of the executable. Throws Failure.
std::string make_executable(std::string_view chunk);

}  // namespace perigee::shell
