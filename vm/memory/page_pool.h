// Cuts aligned pages out of larger blocks from the state's allocator, and gives a block back when all of it is free.
#pragma once

#include <cstddef>

#include "vm/memory/allocator.h"
#include "vm/memory/page.h"

namespace perigee {

class PagePool {
 public:
  explicit PagePool(const Allocator& allocator) : allocator_(allocator) {}
  PagePool(const PagePool&) = delete;
  PagePool& operator=(const PagePool&) = delete;
  ~PagePool();

  // An empty page for cells of `cell_size` bytes, or null if there is no memory.
  Page* take(std::size_t cell_size);
  void give_back(Page* page);

  // Releases at most `most_groups` wholly free blocks, as long as `bytes_to_keep` stay free. False if none was left.
  bool trim(std::size_t bytes_to_keep, std::size_t most_groups);

 private:
  bool add_group();
  void release(PageGroup* group);

  const Allocator& allocator_;
  PageGroup* groups_ = nullptr;      // all of them
  PageGroup* with_space_ = nullptr;  // those with a free page
  std::size_t page_count_ = 0;
  std::size_t free_page_count_ = 0;
};

}  // namespace perigee
