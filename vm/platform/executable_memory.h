// Pages for machine code. They are writable or executable, and never both.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace perigee::platform {

std::size_t system_page_size();

// The largest size of a page, on any system.
inline constexpr std::size_t smallest_code_region = std::size_t{64} << 10;

// Writable, and null if there is no memory. `size` is a power of two, and at least smallest_code_region. unmap_pages
// gives them back.
//
// A process may have only some 65,000 mappings, and a host may have as many states. So regions of one size lie side by
// side, where the kernel joins those that are wholly executable into one mapping. Their area is 4 GiB, which also
// bounds the mappings that gaps can make.
std::uint8_t* map_code_pages(std::size_t size);

// For whole pages. False if the system refuses.
bool make_writable(std::span<std::uint8_t> pages);
bool make_executable(std::span<std::uint8_t> pages);

// Lets every core run the instructions that have just been written there.
void publish_code(std::span<std::uint8_t> code);

// Adds a line to /tmp/perf-<pid>.map, where `perf report` looks for names.
void name_for_perf(std::span<const std::uint8_t> code, std::string_view name);

// The address of the next instruction, from the last argument of a signal handler.
std::uintptr_t interrupted_address(const void* signal_context);

}  // namespace perigee::platform
