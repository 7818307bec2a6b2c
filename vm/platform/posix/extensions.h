// What the sources in this folder need beyond POSIX. linux/ has the system's own way, and portable/ the nearest one
// that POSIX has.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace perigee::platform {

// Every descriptor that these make is closed when the process runs another program. On failure, errno is set.

bool open_pipe(std::array<int, 2>& ends);
// An empty file that has no name in any folder, or -1.
int open_nameless_file();
// Becomes readable when the child ends. -1 if the system has no such thing.
int open_end_event(int child);

// The folder that has a path for each descriptor, by its number. Null if there is none.
const char* descriptor_folder();
// Empty if the system does not tell.
std::vector<int> listed_descriptors();
// In one call, which a child may make before it runs its program. False if the system cannot.
bool close_descriptors_from(unsigned first);

// As posix_fallocate, which macOS lacks: gives 0 or the error. The file is at least that long afterwards.
int reserve_space(int descriptor, std::int64_t size);

// Access control lists are among a file's attributes. Without its list, its mode can give its group more than it had.
void copy_attributes(const char* from, int to);

// Whether the program was linked with its C library inside, and so has no dynamic loader.
bool is_static_program();

// Like getenv, but null in a process that has more rights than whoever set its environment.
const char* trusted_variable(const char* name);

}  // namespace perigee::platform
