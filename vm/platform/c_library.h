// What glibc and musl let us read directly, with the portable way beside each. glibc's buffer pointers and locale
// tables are part of its binary interface.
#pragma once

#include <cctype>
#include <cerrno>
#include <clocale>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <functional>
#include <string_view>

#if defined(__linux__) && !defined(PERIGEE_ONLY_POSIX)
#ifdef __GLIBC__
#define PERIGEE_HAS_GLIBC
#include <langinfo.h>
// glibc has this from 2.32 on. A package is built for an older one, and finds it where it runs.
extern "C"
    [[gnu::weak, gnu::visibility("default")]] char __libc_single_threaded;  // NOLINT(readability-identifier-naming)
#else
#define PERIGEE_HAS_MUSL
#include <stdio_ext.h>
#endif
#endif

namespace perigee::platform {

inline bool may_have_other_threads();

// Differs between locales that classify bytes differently.
inline std::uintptr_t character_locale_identity();
// Whether strcoll compares bytes.
inline bool collates_by_bytes();

// As setlocale, but it fails for a locale that the C library only pretends to have.
inline const char* set_locale(int category, const char* name);

// For the rest, the caller holds the file's lock, or is the only thread.

// What has been read ahead. It stays in place until the next read.
inline std::string_view buffered_input(std::FILE* file);
inline void skip_buffered_input(std::FILE* file, std::size_t count);
// Takes that many bytes of the output buffer, for the caller to fill. Null if the C library has to do the writing.
inline char* claim_buffered_output(std::FILE* file, std::size_t count);
// Whether output waits in the buffer that fread would drop. glibc does so when it reads a buffer's worth or more.
inline bool must_flush_before_reading(std::FILE* file);
// After a write has failed, sees to it that errno says why.
inline void explain_failed_write(std::FILE* file);
// If so, errno says why.
inline bool has_failed(std::FILE* file);
inline void forget_failure(std::FILE* file);

#if defined(PERIGEE_HAS_GLIBC)

bool may_have_other_threads() { return &__libc_single_threaded == nullptr || __libc_single_threaded == 0; }

std::uintptr_t character_locale_identity() { return reinterpret_cast<std::uintptr_t>(*__ctype_b_loc()); }

// This is what strcoll asks, and it takes no lock. The answer is a 32-bit number in the place of a pointer.
bool collates_by_bytes() {
  const char* answer = nl_langinfo(_NL_COLLATE_NRULES);
  std::uint32_t rule_count = 0;
  std::memcpy(&rule_count, static_cast<const void*>(&answer), sizeof rule_count);
  return rule_count == 0;
}

std::string_view buffered_input(std::FILE* file) {
  if (file->_IO_read_ptr >= file->_IO_read_end) return {};
  return {file->_IO_read_ptr, file->_IO_read_end};
}

void skip_buffered_input(std::FILE* file, std::size_t count) { file->_IO_read_ptr += count; }

char* claim_buffered_output(std::FILE* file, std::size_t count) {
  // A file that has been written to before it got one of these modes still shows room.
  constexpr int unbuffered_or_by_line = 0x2 | 0x200;
  if ((file->_flags & unbuffered_or_by_line) != 0) return nullptr;
  if (file->_IO_write_end - file->_IO_write_ptr <= static_cast<std::ptrdiff_t>(count)) return nullptr;
  return (file->_IO_write_ptr += count) - count;
}

bool has_failed(std::FILE* file) { return ferror_unlocked(file) != 0; }
void forget_failure(std::FILE* file) { clearerr_unlocked(file); }

#elif defined(PERIGEE_HAS_MUSL)

bool may_have_other_threads() { return true; }

// No locale of musl's changes how bytes are classified or ordered.
std::uintptr_t character_locale_identity() { return 1; }
bool collates_by_bytes() { return true; }

std::string_view buffered_input(std::FILE* file) {
  std::size_t size = 0;
  const char* start = __freadptr(file, &size);
  return {start, size};
}

void skip_buffered_input(std::FILE* file, std::size_t count) { __freadptrinc(file, count); }
char* claim_buffered_output(std::FILE* /*file*/, std::size_t /*count*/) { return nullptr; }

bool has_failed(std::FILE* file) {
  if (ferror_unlocked(file) == 0) return false;
  if (__freadable(file) == 0) errno = EBADF;
  return true;
}

void forget_failure(std::FILE* file) { clearerr_unlocked(file); }

#else

bool may_have_other_threads() { return true; }
#ifdef _WIN32
// `setlocale` would take a lock. The C library has the system's number for the locale of each category, and 0 for "C".
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" unsigned long* ___lc_handle_func();
std::uintptr_t character_locale_identity() {
  return (std::uintptr_t{___lc_codepage_func()} << 32 | ___lc_handle_func()[LC_CTYPE]) + 1;
}
bool collates_by_bytes() { return ___lc_handle_func()[LC_COLLATE] == 0; }
#else
std::uintptr_t character_locale_identity() { return std::hash<std::string_view>()(std::setlocale(LC_CTYPE, nullptr)); }
bool collates_by_bytes() { return std::string_view(std::setlocale(LC_COLLATE, nullptr)) == "C"; }
#endif
std::string_view buffered_input(std::FILE* /*file*/) { return {}; }
void skip_buffered_input(std::FILE* /*file*/, std::size_t /*count*/) {}
char* claim_buffered_output(std::FILE* /*file*/, std::size_t /*count*/) { return nullptr; }
#ifdef _WIN32
// Wine's C library takes a file that is open only for writing for an empty one.
bool has_failed(std::FILE* file) {
  const bool is_readable = (file->_flag & (_IOREAD | _IORW)) != 0;
  if (!is_readable) errno = EBADF;
  return !is_readable || std::ferror(file) != 0;
}

// Each read starts with this. One that followed a write without a flush would put the rest of the buffer into the file.
void forget_failure(std::FILE* file) {
  std::clearerr(file);
  if ((file->_flag & _IOWRT) != 0) std::fflush(file);
}
#else
bool has_failed(std::FILE* file) { return std::ferror(file) != 0; }
void forget_failure(std::FILE* file) { std::clearerr(file); }
#endif

#endif

// These make up for faults, and so hold even in a build that uses only POSIX.

#ifdef __GLIBC__
bool must_flush_before_reading(std::FILE* file) { return file->_IO_write_ptr > file->_IO_write_base; }
#else
bool must_flush_before_reading(std::FILE* /*file*/) { return false; }
#endif

#ifdef PERIGEE_HAS_MUSL

// musl takes any name, and gives UTF-8 for it.
const char* set_locale(int category, const char* name) {
  const std::string_view text = name != nullptr ? name : "";
  const bool is_true = text.empty() || text == "C" || text == "POSIX" ||
                       text.find(".UTF-8") != std::string_view::npos || text.find(".utf8") != std::string_view::npos;
  return is_true ? std::setlocale(category, name) : nullptr;
}

// musl leaves errno as it was if the file is not open in that direction.
void explain_failed_write(std::FILE* file) {
  if (__fwritable(file) == 0) errno = EBADF;
}

#else

const char* set_locale(int category, const char* name) { return std::setlocale(category, name); }
#ifdef _WIN32
// Nothing is lost if the file is open only for reading, but Wine's C library would have closing it fail too.
void explain_failed_write(std::FILE* file) {
  if ((file->_flag & (_IOWRT | _IORW)) == 0) std::clearerr(file);
}
#else
void explain_failed_write(std::FILE* /*file*/) {}
#endif

#endif

}  // namespace perigee::platform
