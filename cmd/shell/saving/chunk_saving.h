// `luajit -b`: compiles one source, and saves or lists the chunk.
#pragma once

#include <span>
#include <string>

namespace perigee::shell {

// The arguments start with the -b. Returns the exit status, after reporting any failure.
int save_luajit_chunk(const std::string& program, std::span<char* const> arguments);

}  // namespace perigee::shell
