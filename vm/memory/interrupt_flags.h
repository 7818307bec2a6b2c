// One word that running code tests to learn whether it must leave its fast path. A signal handler may set it.
#pragma once

#include <atomic>
#include <cstdint>

namespace perigee {

class InterruptFlags {
 public:
  enum class Reason : std::uint8_t {
    collection = 1,
    hooks = 2,  // for calls, returns or lines, which only the interpreter serves
    interrupt = 4,
    counting = 8,  // a count hook and no other
  };

  [[nodiscard]] bool any() const { return reasons_.load(std::memory_order_relaxed) != 0; }
  [[nodiscard]] bool has(Reason reason) const {
    return (reasons_.load(std::memory_order_relaxed) & static_cast<std::uint32_t>(reason)) != 0;
  }

  void set(Reason reason, bool wanted) {
    if (has(reason) == wanted) return;
    if (wanted) {
      reasons_ |= static_cast<std::uint32_t>(reason);
    } else {
      reasons_ &= ~static_cast<std::uint32_t>(reason);
    }
  }

 private:
  std::atomic<std::uint32_t> reasons_ = 0;
};

}  // namespace perigee
