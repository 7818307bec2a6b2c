// The pages of a heap, sorted by size class and by how full they are. This finds the next run of free cells for a
// class, and sweeps the pages after a marking.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "vm/memory/holes.h"
#include "vm/memory/page.h"
#include "vm/memory/page_pool.h"

namespace perigee {

class Heap;

class PageSpace {
 public:
  PageSpace(Heap& heap, const Allocator& allocator) : pool(allocator), heap_(heap) {}

  // These set the class's run in Heap::free_runs, and give false if they find none.
  bool continue_in_page(std::size_t size_class);
  bool find_free_run(std::size_t size_class);

  // A marking has ended. With `has_survivors`, some of the marked cells will be unmarked again by the next young one.
  void sweep_used_pages(bool has_survivors);
  void begin_sweep();
  bool sweep(std::size_t most_pages);  // true when nothing is left to sweep

  template <typename Visitor>
  void for_each_page(Visitor visit) const {
    for (const SizeClass& pages : classes_) {
      for (const PageList* list : pages.lists()) {
        for (Page* page = list->first(); page != nullptr; page = page->next) visit(*page);
      }
    }
  }

  template <typename Visitor>
  void for_each_used_page(Visitor visit) const {
    for (const SizeClass& pages : classes_) {
      for (Page* page = pages.used.first(); page != nullptr; page = page->next) visit(page);
    }
  }

  PagePool pool;
  std::size_t tolerated_waste = 0;  // this many free bytes of fragmented pages may lie unused
  // While this is on, no page is swept, so the objects that have just died are intact and Heap::revive can keep one.
  bool is_sweep_held = false;
  bool may_use_reserve = false;

 private:
  friend class HeapMap;

  // Each page of a size class is in one of these lists. The mixed pages count as one more class, and so do those of
  // the reserve, which serve only under NoLimit.
  struct SizeClass {
    [[nodiscard]] std::array<const PageList*, 5> lists() const {
      return {&available, &fragmented, &used, &full, &unswept};
    }

    PageList available;   // has long runs of free cells
    PageList fragmented;  // has short ones, which are slow to hand out, and scatter objects that belong together
    PageList used;        // allocated from since the last collection, or filled with survivors of it
    PageList full;
    PageList unswept;
    std::size_t free_bytes = 0;      // of the available and the fragmented pages
    std::size_t borrowed_bytes = 0;  // from mixed pages
  };

  bool start_page(std::size_t size_class, Page* page);
  bool start_hole(std::size_t size_class);
  bool start_mixed_page(std::size_t size_class, Page* page);
  bool start_in_mixed_pages(std::size_t size_class);
  bool start_in_idle_page(std::size_t size_class);
  bool start_in_any_page(std::size_t size_class);
  bool start_in_reserve(std::size_t size_class);
  Page* take_page(SizeClass& pages, PageList& list);
  Page* take_available_page(SizeClass& pages);
  Page* take_empty_page(std::size_t cell_size);
  SizeClass& mixed_pages() { return classes_[size_class_count]; }
  SizeClass& reserve_pages() { return classes_.back(); }
  void forget_holes();
  void sweep_page(SizeClass& size_class);
  void file_page(SizeClass& size_class, Page* page, PageList& if_full);

  Heap& heap_;
  std::array<SizeClass, size_class_count + 2> classes_;
  std::size_t fragmented_bytes_ = 0;  // the free ones of fragmented pages
  Holes holes_;                       // of the mixed pages that are `used`
  Holes reserve_holes_;
  std::vector<std::unique_ptr<Page, void (*)(void*)>> reserve_;
};

}  // namespace perigee
