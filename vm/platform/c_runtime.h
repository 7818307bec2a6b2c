// What the standard libraries and the commands need beyond ISO C, or where a system's C library needs help.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <optional>
#include <string>
#include <string_view>

namespace perigee::platform {

// A command calls this first. On Windows it switches the console to UTF-8 until the process ends.
void prepare_console();

bool is_terminal(std::FILE* stream);

// Windows translates line ends in a stream, unless it is binary. Gives what it was before.
bool set_binary(std::FILE* stream, bool is_binary);

// Nothing for a pipe or a device.
std::optional<std::uint64_t> size_of_regular_file(std::FILE* stream);

// What the file starts with, or without a path what standard input would give next. Empty unless it is a regular file,
// since looking into a pipe would take its bytes away.
std::string peek_at_file(const char* path, std::size_t most);

// These set errno if they fail.
bool is_readable(const char* path);
// Absolute and without links, or empty if there is no such file.
std::string real_path(const char* path);
// For os.tmpname, or empty. As with stock Lua, the file exists by then except on Windows.
std::string new_temporary_name();
// As `tmpfile` does.
std::FILE* open_temporary_stream();
// For a stream that stands for a folder. Where folders can be opened at all, they cannot be read.
std::FILE* open_some_folder();

// What `system` and `pclose` say of a command.
struct CommandEnd {
  bool is_signal = false;
  int number = 0;
};

CommandEnd command_end(int status);

// False if the date cannot be represented.
bool split_time(std::time_t time, bool is_universal, std::tm& date);

// Null if there is none.
const char* find_bytes(std::string_view text, std::string_view needle);

// As `aligned_alloc` and `free` do.
void* allocate_aligned(std::size_t alignment, std::size_t size);
void free_aligned(void* block) noexcept;

// A stream's lock, and the next byte for whoever has that or is the only thread.
#ifdef _WIN32
inline void lock_stream(std::FILE* stream) { _lock_file(stream); }
inline void unlock_stream(std::FILE* stream) { _unlock_file(stream); }
inline int next_byte(std::FILE* stream) { return _getc_nolock(stream); }
#else
inline void lock_stream(std::FILE* stream) { flockfile(stream); }
inline void unlock_stream(std::FILE* stream) { funlockfile(stream); }
inline int next_byte(std::FILE* stream) { return getc_unlocked(stream); }
#endif

}  // namespace perigee::platform
