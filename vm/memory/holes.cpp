#include "vm/memory/holes.h"

#include <algorithm>
#include <bit>
#include <new>

#include "vm/memory/poison.h"

namespace perigee {

void Holes::add(FreeRun space) {
  std::size_t list = size_class_of(std::min(space.size(), largest_cell_size));
  if (cell_sizes[list] > space.size()) --list;
  unpoison(space.next, sizeof(Hole));
  lists_[list] = new (space.next) Hole{lists_[list], space.end};
  occupied_ |= 1U << list;
}

FreeRun Holes::take(std::size_t size_class, std::size_t most_bytes) {
  if (occupied_ >> size_class == 0) return {};
  const std::size_t list = size_class + std::countr_zero(occupied_ >> size_class);
  const FreeRun hole = std::exchange(lists_[list], lists_[list]->next)->space();
  if (lists_[list] == nullptr) occupied_ &= ~(1U << list);

  const std::uint32_t cell_size = cell_sizes[size_class];
  const auto room = static_cast<std::uint32_t>(std::clamp<std::size_t>(most_bytes, cell_size, hole.size()));
  const FreeRun run{hole.next, hole.next + (room - room % cell_size)};
  if (run.end != hole.end) add({run.end, hole.end});
  Page::containing(run.next).divide(run, cell_size);
  return run;
}

}  // namespace perigee
