// Pages for machine code. They are writable or executable, and never both.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace perigee::platform {

std::size_t system_page_size();

// Writable, and null if there is no memory. `size` is a multiple of the page size. unmap_pages gives them back.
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
