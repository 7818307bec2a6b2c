// Cuts aligned pages out of larger blocks, called groups, and gives memory back when much of it is free.
//
// Groups come from the state's allocator. If that is the system's, those of a large heap, and a command's first, come
// straight from the kernel: they can then be huge pages, and single pages of them can be given back.
#pragma once

#include <cstddef>

#include "vm/memory/allocator.h"
#include "vm/memory/inheritance.h"
#include "vm/memory/page.h"

namespace perigee {

class PagePool {
 public:
  explicit PagePool(const Allocator& allocator) : allocator_(allocator), inheritance_(allocator) {}
  PagePool(const PagePool&) = delete;
  PagePool& operator=(const PagePool&) = delete;
  ~PagePool();

  // An empty page for cells of `cell_size` bytes, which may be mixed_cell_size, or null if there is no memory.
  Page* take(std::size_t cell_size);
  void give_back(Page* page);

  // A taken page's free cells are about to be handed out. False if a host's allocator refuses that: see Inheritance.
  [[nodiscard]] bool open(Page& page) {
    if (is_inherited(page) && !inheritance_.charge(page.free_bytes)) return false;
    page.free_bytes = 0;
    return true;
  }
  void note_free_bytes(Page& page, std::size_t bytes) {
    if (is_inherited(page)) inheritance_.discharge(bytes - page.free_bytes);
    page.free_bytes = static_cast<std::uint16_t>(bytes);
  }
  void settle() { inheritance_.settle(); }

  // Gives back the memory of at most `most_groups`, as long as `bytes_to_keep` stay free. False if none was left.
  bool trim(std::size_t bytes_to_keep, std::size_t most_groups);

  // Pages that were taken for garbage can seldom be given back, as a few survivors hold each group. So the pool leaves
  // a host's allocator some room for other blocks. A small pool does so only while this says that a collection could
  // help instead.
  bool leaves_room = false;

  [[nodiscard]] std::size_t bytes_taken() const { return taken_count_ * page_size; }
  // Whether the page that `take` gives next costs no more memory.
  [[nodiscard]] bool is_next_page_resident() const;

  // These come before the allocator is replaced. The arguments of hand_over are those of Inheritance::begin.
  [[nodiscard]] bool is_inherited_by(const Allocator& replacement) const;
  void hand_over(std::size_t in_use, std::size_t counted);
  void take_back_for(const Allocator& replacement);

  [[nodiscard]] bool are_huge_pages_slow() const { return mappings_of_small_pages_ != 0; }

 private:
  bool add_group();
  bool add_group(std::size_t page_count, bool is_mapped);
  void* map_pages(std::size_t size);
  void release(PageGroup* group);
  [[nodiscard]] bool is_inherited(const Page& page) const { return inheritance_.origin() && is_inherited(page.group); }
  static bool is_inherited(const PageGroup* group);
  void discard_free_pages(PageGroup& group);

  const Allocator& allocator_;
  Inheritance inheritance_;
  PageGroup* groups_ = nullptr;      // all of them
  PageGroup* with_space_ = nullptr;  // those with a free page
  std::size_t page_count_ = 0;
  std::size_t taken_count_ = 0;
  std::size_t resident_free_count_ = 0;      // of the free pages that cost physical memory
  std::size_t mappings_of_small_pages_ = 0;  // that are to come before huge pages are tried again
};

}  // namespace perigee
