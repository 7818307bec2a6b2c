// Makes an executable of a runtime, which is a `lua` command, and the entries of an archive.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "cmd/shell/bundles/archive.h"
#include "cmd/shell/bundles/reporter.h"
#include "cmd/shell/files/inputs.h"

namespace perigee::shell {

// Whether the bytes are what make_executable gave in any release, even if it has been stripped since.
bool is_made_executable(std::string_view file);

// These two throw Failure.

// The path of the `lua` that belongs to this `luac`.
std::string find_runtime();

// Reports the shared libraries that the entries' C libraries need.
std::string make_executable(const std::string& runtime, std::span<const Entry> entries, Inputs& inputs,
                            const Reporter& report);

}  // namespace perigee::shell
