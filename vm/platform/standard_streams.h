// Taking the standard streams away from a program, for a debugger that runs in the same process.
#pragma once

#include <array>
#include <cstddef>
#include <cstdio>
#include <optional>
#include <string>
#include <string_view>

namespace perigee::platform {

// Makes `stdin` read that file, for child processes too. False, with errno set, if it cannot be opened.
bool redirect_input(const std::string& path);

// An unbuffered stream on what standard input is now. Null, with errno set, on failure.
std::FILE* duplicate_input();

// While in scope, the standard input of the process is that stream's. What `stdin` has buffered stays.
class BorrowedInput {
 public:
  explicit BorrowedInput(std::FILE* stream);
  BorrowedInput(const BorrowedInput&) = delete;
  BorrowedInput& operator=(const BorrowedInput&) = delete;
  ~BorrowedInput();

 private:
  int saved_;
};

// The original standard input and output become a channel to a client. The program's input is empty, and what it
// writes is collected. The streams last as long as the process.
class CapturedStreams {
 public:
  static constexpr std::size_t output_count = 2;  // standard output, and standard error

  // Nothing, with errno set, on failure.
  static std::optional<CapturedStreams> capture();
  // Makes the original ones the standard streams again.
  void give_back() const;

  // Waits for exactly that many bytes, and reads no further. False at the end of the input.
  bool receive(char* bytes, std::size_t size) const;
  [[nodiscard]] bool send(std::string_view bytes) const;

  void wait_for_output() const;
  // All that has been written to that stream, without waiting.
  [[nodiscard]] std::string take_output(std::size_t stream) const;

 private:
  std::array<int, 3> originals_{};
  std::array<int, output_count> pipes_{};
};

}  // namespace perigee::platform
