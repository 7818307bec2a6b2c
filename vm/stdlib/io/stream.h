// Fast access to a FILE that C code may use too. Where the C library is glibc, whose buffer pointers are part of its
// binary interface, bytes go straight from and to the FILE's own buffer.
#pragma once

#include <cerrno>
#include <cstdio>
#include <optional>
#include <string_view>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#endif

#include "vm/object/text_buffer.h"
#include "vm/runtime/errors.h"

namespace perigee {

// Holds the file's lock, if the process has other threads. No Lua code may run meanwhile.
class Stream {
 public:
  Stream(State& state, std::FILE* file) : state_(state), file_(file), is_locked_(has_other_threads()) {
    if (!is_locked_) return;
    flockfile(file_);
    unwinding_.emplace(state);
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream() {
    if (is_locked_) funlockfile(file_);
  }

  [[nodiscard]] std::FILE* file() const { return file_; }

  // A byte, or EOF.
  int get() { return getc_unlocked(file_); }
  void unget(int byte) { std::ungetc(byte, file_); }
  std::size_t read(char* target, std::size_t count) { return std::fread(target, 1, count, file_); }

  // These return false, with errno set, on failure.
  bool write(std::string_view text) { return write_to_buffer(text) || write_through(text); }
  bool flush();

#ifdef __GLIBC__
  // What has been read ahead. It stays in place until the next read.
  [[nodiscard]] std::string_view buffered() const {
    if (file_->_IO_read_ptr >= file_->_IO_read_end) return {};
    return {file_->_IO_read_ptr, file_->_IO_read_end};
  }
  void skip_buffered(std::size_t count) { file_->_IO_read_ptr += count; }
  [[nodiscard]] bool has_failed() const { return ferror_unlocked(file_) != 0; }
  void forget_failure() { clearerr_unlocked(file_); }

 private:
  bool write_to_buffer(std::string_view text) {
    // A file that has been written to before it got one of these modes still shows room.
    constexpr int unbuffered_or_by_line = 0x2 | 0x200;
    if ((file_->_flags & unbuffered_or_by_line) != 0) return false;
    if (file_->_IO_write_end - file_->_IO_write_ptr <= static_cast<std::ptrdiff_t>(text.size())) return false;
    TextBuffer::copy_bytes(file_->_IO_write_ptr, text);
    file_->_IO_write_ptr += text.size();
    return true;
  }
#else
  [[nodiscard]] std::string_view buffered() const { return {}; }
  void skip_buffered(std::size_t /*count*/) {}
  [[nodiscard]] bool has_failed() const { return std::ferror(file_) != 0; }
  void forget_failure() { std::clearerr(file_); }

 private:
  bool write_to_buffer(std::string_view /*text*/) { return false; }
#endif

  static bool has_other_threads() {
#if __has_include(<sys/single_threaded.h>)
    return __libc_single_threaded == 0;
#else
    return true;
#endif
  }

  bool write_through(std::string_view text);
  bool fail();

  State& state_;
  std::FILE* file_;
  bool is_locked_;
  std::optional<Unwinding> unwinding_;
};

}  // namespace perigee
