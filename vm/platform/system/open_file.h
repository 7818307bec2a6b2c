// An open file or the end of a pipe. Whatever fails throws SystemError.
#pragma once

#include <cstddef>
#include <cstdio>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "vm/platform/system/failure.h"

namespace perigee::platform {

// No child inherits one by accident.
class OpenFile {
 public:
  OpenFile() = default;
  explicit OpenFile(int descriptor, std::string name = {}) : descriptor_(descriptor), name_(std::move(name)) {}
  OpenFile(OpenFile&& other) noexcept { *this = std::move(other); }
  OpenFile& operator=(OpenFile&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    name_.swap(other.name_);
    return *this;
  }
  ~OpenFile();

  // Both wait for the other end of a named pipe. Neither makes a file.
  static OpenFile for_reading(const std::string& path, const InterruptPoll& poll);
  static OpenFile for_writing(const std::string& path, const InterruptPoll& poll);
  // It has nothing to read, and drops what is written.
  static OpenFile null_device();
  // A duplicate.
  static OpenFile of_descriptor(int descriptor);
  // The stream's file, after a flush.
  static OpenFile of_stream(std::FILE* stream);
  // The same for reading. A stream in memory has no file, so the rest of it is read into a new one.
  static OpenFile of_input_stream(std::FILE* stream);

  [[nodiscard]] OpenFile duplicate() const;

  [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
  [[nodiscard]] int descriptor() const { return descriptor_; }

  // Waits for at least one byte. 0 at the end.
  [[nodiscard]] std::size_t read(std::span<char> room, const InterruptPoll& poll) const;
  void write(std::string_view bytes, const InterruptPoll& poll) const;
  // For Pipe::to_child: writes what fits, and removes that from `bytes`. False if nobody reads the pipe any more.
  [[nodiscard]] bool offer(std::string_view& bytes) const;

  // Unlike the destructor, this reports a write that has failed late.
  void close();

 private:
  int descriptor_ = -1;
  std::string name_;  // for failures
};

struct Pipe {
  static Pipe to_child();
  static Pipe from_child();

  OpenFile ours;
  OpenFile theirs;
};

struct AwaitedFile {
  const OpenFile* file;  // it is never ready if it is closed
  bool is_for_writing = false;
  bool is_ready = false;
};

// Returns when one is ready, after that long, or at a signal.
void await_files(std::span<AwaitedFile> files, double seconds);

}  // namespace perigee::platform
