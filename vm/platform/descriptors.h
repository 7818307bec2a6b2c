// The process's file descriptors.
#pragma once

#include <cerrno>
#include <cstddef>

namespace perigee::platform {

// How many may be open at once.
std::size_t descriptor_limit();

bool has_free_descriptor();

constexpr bool means_no_descriptor(int error) { return error == EMFILE || error == ENFILE; }

}  // namespace perigee::platform
