// Recognizes the syntax that LuaJIT took from its version 3, which the dialect does not have.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace perigee::front_end {

// For a syntax error at the token with that offset and size. Empty if it has another cause.
std::string advise_on_luajit3_syntax(std::string_view source, std::size_t offset, std::size_t size);

}  // namespace perigee::front_end
