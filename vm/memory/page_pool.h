// Cuts aligned pages out of larger blocks, called groups, and gives memory back when much of it is free.
//
// Groups come from the state's allocator. If that is the system's, those of a large heap, and a command's first, come
// straight from the kernel: they can then be huge pages, and single pages of them can be given back.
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

  // An empty page for cells of `cell_size` bytes, which may be mixed_cell_size, or null if there is no memory.
  Page* take(std::size_t cell_size);
  void give_back(Page* page);

  // Gives back the memory of at most `most_groups`, as long as `bytes_to_keep` stay free. False if none was left.
  bool trim(std::size_t bytes_to_keep, std::size_t most_groups);

  // Pages that were taken for garbage can seldom be given back, as a few survivors hold each group. So the pool leaves
  // a host's allocator some room for other blocks. A small pool does so only while this says that a collection could
  // help instead.
  bool leaves_room = false;

  [[nodiscard]] std::size_t bytes_taken() const { return taken_count_ * page_size; }
  // Whether the page that `take` gives next costs no more memory.
  [[nodiscard]] bool is_next_page_resident() const;

  // The system's allocator is being replaced. As its pages are freed, the new one hears of `bytes` in all. It could not
  // be asked for those pages again, so unless they are few, they are *retired*: not used again.
  void hand_over(std::size_t bytes);
  // The system's allocator is back.
  void take_back();

  [[nodiscard]] bool are_huge_pages_slow() const { return mappings_of_small_pages_ != 0; }

 private:
  bool add_group();
  bool add_group(std::size_t page_count, bool is_mapped);
  void* map_pages(std::size_t size);
  void release(PageGroup* group);
  void trim_retired_groups();
  void report_release(std::size_t size);
  void discard_free_pages(PageGroup& group);

  const Allocator& allocator_;
  PageGroup* groups_ = nullptr;      // all of them
  PageGroup* with_space_ = nullptr;  // those with a free page
  std::size_t page_count_ = 0;
  std::size_t taken_count_ = 0;
  std::size_t unreported_bytes_ = 0;
  std::size_t newly_retired_count_ = 0;      // pages of retired groups that have become free since the last trim
  std::size_t resident_free_count_ = 0;      // of the free pages that cost physical memory
  std::size_t mappings_of_small_pages_ = 0;  // that are to come before huge pages are tried again
};

}  // namespace perigee
