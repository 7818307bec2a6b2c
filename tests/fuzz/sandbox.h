// A state in which any code may run: it has no io, os, debug or package library, little memory, and little time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "vm/vm.h"

namespace perigee::fuzz {

// Ends the process, as a finding.
[[noreturn]] void fail(std::string_view problem, std::string_view detail = {});

inline std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

class Sandbox {
 public:
  // `prelude` is source text that runs first, and must succeed. One sandbox may run at a time.
  Sandbox(const Dialect& dialect, std::string_view prelude);
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  [[nodiscard]] State& state() const { return *state_; }

  // From now on, a hook counts instructions. That keeps them off the interpreter's fast paths.
  void count_instructions();

  // Calls a chunk, or a global function, with these strings. The code's own errors are no finding, but an error
  // that starts with "broken:" is, unless the code comes from the fuzzer. False if it was cut short.
  bool run_untrusted(std::string_view chunk);
  bool call_trusted(std::string_view function, std::initializer_list<std::string_view> arguments);

  void verify() const;

 private:
  struct Job;

  bool run(Job job);

  OwnedState state_;
};

// Runs source text or a binary chunk: counted and collecting all the time, and then, if it ended, at full speed.
void run_in_sandboxes(const Dialect& dialect, std::string_view chunk);

}  // namespace perigee::fuzz
