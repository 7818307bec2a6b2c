// Files by their descriptors, for reports and the REPL's history. The bytes are never translated, and no child inherits
// a file. Unlike the rest of this folder, what fails here gives false or -1, and sets errno.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace perigee::platform {

inline constexpr int standard_input = 0;
inline constexpr int standard_output = 1;
inline constexpr int standard_error = 2;

// All but the first make the file if there is none, and keep what it has. The first and the last do not wait for the
// other end of a pipe.
enum class FileUse : std::uint8_t { read, write, update, append };

int open_raw_file(const std::string& path, FileUse use, std::uint32_t mode = 0666);
bool close_raw_file(int file);

// Fills `bytes`, and shortens it to what there was.
bool read_at(int file, std::uint64_t offset, std::string& bytes);
bool write_all(int file, std::string_view bytes);
bool truncate_file(int file, std::uint64_t size);

// A lock binds only those who ask for one, and lasts until the file is closed. The error is EWOULDBLOCK if another
// process has it.
enum class FileLock : std::uint8_t { shared, exclusive };
bool lock_file(int file, FileLock lock, bool waits);

// Gives new contents to a regular file that is open for an update and locked. It keeps the old ones if those do not fit
// on the disk. Afterwards the path may lead to another file. Without `contents`, this only shows that it could be done.
bool replace_locked_file(const std::string& path, int file, std::optional<std::string_view> contents);

// Whether the process may make the folder its working folder.
bool may_enter_folder(const std::string& path);
// Whether it may read the file, which this does not open.
bool may_read_file(const std::string& path);

// With the wildcards of a shell, which here match slashes and leading periods too.
bool path_matches(const std::string& pattern, const std::string& path);

// Where programs keep what lasts from run to run, for this user. Empty if there is no such place.
std::string state_folder();

}  // namespace perigee::platform
