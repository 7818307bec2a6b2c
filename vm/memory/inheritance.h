// The account of the pages that a state already had when a host replaced its allocator.
//
// The host starts its count at the bytes in use, and expects to hear of each byte that is freed or taken from then on.
// Cells come and go without the allocator, so *stand-ins* of the same size, whose memory is not used, move that count.
// To raise it, one is taken from the new allocator and kept. To lower it, such a one is given back; if there is none,
// one from the old allocator is freed through the new one, like any other block from before the change.
#pragma once

#include <cstddef>
#include <optional>

#include "vm/memory/allocator.h"

namespace perigee {

class Inheritance {
 public:
  explicit Inheritance(const Allocator& current) : current_(current) {}
  Inheritance(const Inheritance&) = delete;
  Inheritance& operator=(const Inheritance&) = delete;
  ~Inheritance() { end(); }

  // The current allocator is about to be replaced. Its pages have `in_use` bytes, of which the host counts `counted`.
  void begin(std::size_t in_use, std::size_t counted);
  // The pages are no longer inherited.
  void end();
  // The allocator that the pages came from, if there are any.
  [[nodiscard]] const std::optional<Allocator>& origin() const { return origin_; }

  // False if the host refuses that many more bytes, which are at most a page.
  [[nodiscard]] bool charge(std::size_t bytes);
  // The host hears of it at the next `settle`, unless the bytes are in use again by then.
  void discharge(std::size_t bytes) { in_use_ -= bytes; }
  void discharge_all() { in_use_ = 0; }
  void settle();

 private:
  struct StandIn {
    StandIn* next;
  };

  void release_stand_in();

  const Allocator& current_;
  std::optional<Allocator> origin_;
  std::size_t in_use_ = 0;
  std::size_t counted_ = 0;
  StandIn* stand_ins_ = nullptr;
};

}  // namespace perigee
