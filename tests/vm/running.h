// A state with all the libraries, and a way to run source text in it.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "vm/vm.h"

namespace perigee::test {

// A short text that needs no allocation, for tests in which allocations fail.
class Printed {
 public:
  void append(std::string_view piece) { size_ += piece.copy(text_.data() + size_, text_.size() - size_); }
  [[nodiscard]] std::string_view view() const { return {text_.data(), size_}; }

 private:
  std::array<char, 1024> text_{};
  std::size_t size_ = 0;
};

// Throws std::bad_alloc.
OwnedState state_with_libraries(const Dialect& dialect = default_dialect, Allocator allocator = {});

// Gives the results with spaces between them, or "error: " and the message.
Printed run_without_allocating(State& state, std::string_view source);

inline std::string run(State& state, std::string_view source) {
  return std::string(run_without_allocating(state, source).view());
}

// What the heap verifier finds wrong, or nothing.
std::string fault_of(State& state);

}  // namespace perigee::test
