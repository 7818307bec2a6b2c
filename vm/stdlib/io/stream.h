// Fast access to a FILE that C code may use too. Where the C library allows, bytes go straight from and to the FILE's
// own buffer.
#pragma once

#include <cerrno>
#include <cstdio>
#include <optional>
#include <string_view>

#include "vm/object/text_buffer.h"
#include "vm/platform/c_library.h"
#include "vm/platform/c_runtime.h"
#include "vm/runtime/errors.h"

namespace perigee {

// Holds the file's lock, if the process has other threads. No Lua code may run meanwhile.
class Stream {
 public:
  Stream(State& state, std::FILE* file) : state_(state), file_(file), is_locked_(platform::may_have_other_threads()) {
    if (!is_locked_) return;
    platform::lock_stream(file_);
    unwinding_.emplace(state);
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream() {
    if (is_locked_) platform::unlock_stream(file_);
  }

  [[nodiscard]] std::FILE* file() const { return file_; }

  // A byte, or EOF.
  int get() { return platform::next_byte(file_); }
  void unget(int byte) { std::ungetc(byte, file_); }
  std::size_t read(char* target, std::size_t count) {
    if (platform::must_flush_before_reading(file_) && !flush()) return 0;
    return std::fread(target, 1, count, file_);
  }

  // These return false, with errno set, on failure.
  bool write(std::string_view text) { return write_to_buffer(text) || write_through(text); }
  bool flush();
  // How much of its text a `write` that has failed did write.
  [[nodiscard]] std::size_t last_written() const { return last_written_; }

  // What has been read ahead. It stays in place until the next read.
  [[nodiscard]] std::string_view buffered() const { return platform::buffered_input(file_); }
  void skip_buffered(std::size_t count) { platform::skip_buffered_input(file_, count); }
  [[nodiscard]] bool has_failed() const { return platform::has_failed(file_); }
  void forget_failure() { platform::forget_failure(file_); }

 private:
  bool write_to_buffer(std::string_view text) {
    char* room = platform::claim_buffered_output(file_, text.size());
    if (room != nullptr) TextBuffer::copy_bytes(room, text);
    return room != nullptr;
  }

  bool write_through(std::string_view text);
  bool fail();

  State& state_;
  std::FILE* file_;
  bool is_locked_;
  std::size_t last_written_ = 0;
  std::optional<Unwinding> unwinding_;
};

}  // namespace perigee
