// Memory for machine code. A page is writable or executable, and never both.
#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <span>
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {

class CodeMemory {
  struct Region {
    std::uint8_t* start;
    std::size_t size;
    std::size_t used = 0;
    std::size_t piece_count = 0;
  };

 public:
  struct Piece {
    std::span<const std::uint8_t> bytes;
    Region* region = nullptr;
  };

  CodeMemory() = default;
  CodeMemory(const CodeMemory&) = delete;
  CodeMemory& operator=(const CodeMemory&) = delete;
  ~CodeMemory();

  // An executable copy of position-independent code. It is empty if the cap is reached, or the system refuses.
  Piece install(std::span<const std::uint8_t> code);
  void release(Piece piece);

  // After a refusal to make memory executable, code that was installed earlier may not be executable either.
  [[nodiscard]] bool is_refused() const { return is_refused_; }

 private:
  std::list<Region> regions_;  // the last one is being filled
  std::size_t mapped_bytes_ = 0;
  bool is_refused_ = false;
};

}  // namespace perigee::jit
