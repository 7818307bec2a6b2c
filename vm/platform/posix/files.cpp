#include "vm/platform/system/files.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace perigee::platform {
namespace {

FileType type_in_mode(mode_t mode) {
  switch (mode & S_IFMT) {
    case S_IFREG: return FileType::file;
    case S_IFDIR: return FileType::folder;
    case S_IFLNK: return FileType::link;
    case S_IFIFO: return FileType::pipe;
    case S_IFSOCK: return FileType::socket;
    default: return FileType::device;
  }
}

double in_seconds(timespec time) { return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9; }

FileStatus portable_status(const struct stat& status) {
  return {.type = type_in_mode(status.st_mode),
          .mode = status.st_mode & 07777U,
          .user = status.st_uid,
          .group = status.st_gid,
          .size = static_cast<std::uint64_t>(status.st_size),
          .modified = in_seconds(status.st_mtim),
          .accessed = in_seconds(status.st_atim),
          .identity = {static_cast<std::uint64_t>(status.st_dev), status.st_ino}};
}

int flags_for(Links links) { return links == Links::keep ? AT_SYMLINK_NOFOLLOW : 0; }

}  // namespace

std::optional<FileStatus> find_status(const std::string& path, Links links) {
  struct stat status{};
  if (fstatat(AT_FDCWD, path.c_str(), &status, flags_for(links)) != 0) return std::nullopt;
  return portable_status(status);
}

std::optional<FileStatus> find_status(int descriptor) {
  struct stat status{};
  if (fstat(descriptor, &status) != 0) return std::nullopt;
  return portable_status(status);
}

void set_mode(const std::string& path, std::uint32_t mode) {
  if (chmod(path.c_str(), mode) != 0) fail(path);
}

void set_modified(const std::string& path, double time, Links links) {
  const double whole = std::floor(time);
  const std::array<timespec, 2> times{
      {{0, UTIME_OMIT}, {static_cast<time_t>(whole), std::min(std::lround((time - whole) * 1e9), 999'999'999L)}}};
  if (utimensat(AT_FDCWD, path.c_str(), times.data(), flags_for(links)) != 0) fail(path);
}

void remove_path(const std::string& path) {
  if (std::remove(path.c_str()) != 0) fail(path);
}

bool rename_path(const std::string& from, const std::string& to) {
  if (std::rename(from.c_str(), to.c_str()) == 0) return true;
  const int error = errno;
  if (error != EXDEV) fail(find_status(from, Links::keep) ? to : from, error);
  return false;
}

void make_link(const std::string& target, const std::string& path) {
  if (symlink(target.c_str(), path.c_str()) != 0) fail(path);
}

std::string read_link(const std::string& path) {
  std::array<char, PATH_MAX> target;
  const ssize_t size = readlink(path.c_str(), target.data(), target.size());
  if (size < 0) fail(path);
  return {target.data(), static_cast<std::size_t>(size)};
}

std::optional<std::string> find_real_path(const char* path) {
  std::array<char, PATH_MAX> real;
  if (realpath(path, real.data()) == nullptr) return std::nullopt;
  return real.data();
}

bool name_matches(const std::string& pattern, const char* name) {
  return fnmatch(pattern.c_str(), name, FNM_PERIOD) == 0;
}

}  // namespace perigee::platform
