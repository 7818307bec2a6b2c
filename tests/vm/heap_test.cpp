// The heap alone, with the test in the collector's place.
#include "vm/memory/heap.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <set>
#include <vector>

#include "vm/memory/heap_map.h"

namespace perigee::test {
namespace {

constexpr std::size_t block_header_size = 32;

struct Ledger {
  static void* allocate(void* context, void* block, std::size_t old_size, std::size_t new_size) {
    auto& ledger = *static_cast<Ledger*>(context);
    if (new_size > ledger.largest_block) return nullptr;
    ledger.bytes += new_size - old_size;
    return system_allocate(nullptr, block, old_size, new_size);
  }

  Allocator allocator() { return {allocate, this}; }

  std::size_t bytes = 0;
  std::size_t largest_block = Heap::unlimited;
};

Object* make_object(Heap& heap, std::size_t size) { return heap.make<Object>(size, ObjectKind{}); }

void collect_all_but(Heap& heap, const std::vector<Object*>& survivors, bool keep_marks = false) {
  heap.begin_full_marking();
  for (Object* object : survivors) heap.mark(object);
  heap.finish_full_marking(keep_marks);
  heap.pages.sweep(Heap::unlimited);
}

TEST(Heap, EverySizeGetsTheSmallestCellThatHoldsIt) {
  for (std::size_t size = 1; size <= largest_cell_size; ++size) {
    const std::size_t size_class = size_class_of(size);
    ASSERT_GE(cell_sizes[size_class], size);
    ASSERT_TRUE(size_class == 0 || cell_sizes[size_class - 1] < size) << size;
  }
}

TEST(Heap, StorageOfAllSizesIsAlignedAndApart) {
  Heap heap({});
  const Object* owner = make_object(heap, 16);
  std::vector<std::string_view> blocks;
  for (std::size_t size = 1; size < 2 * largest_cell_size; size += 3) {
    void* storage = heap.allocate_storage(*owner, size);
    ASSERT_EQ(reinterpret_cast<std::uintptr_t>(storage) % granule_size, 0U);
    blocks.emplace_back(static_cast<char*>(std::memset(storage, static_cast<char>(size), size)), size);
  }
  for (const std::string_view block : blocks) {
    ASSERT_EQ(block.find_first_not_of(static_cast<char>(block.size())), std::string_view::npos) << block.size();
  }
}

TEST(Heap, ACollectionFreesExactlyWhatIsNotMarked) {
  Heap heap({});
  std::vector<Object*> kept;
  std::vector<Object*> dropped;
  for (int index = 0; index < 3000; ++index) {
    (index % 3 == 0 ? kept : dropped).push_back(make_object(heap, index % 100 == 0 ? 4096 : 48));
  }
  collect_all_but(heap, kept);
  EXPECT_EQ(heap.bytes_in_use(), 10 * (4096 + block_header_size) + std::size_t{990} * 48);

  const HeapMap map(heap);
  for (const Object* object : kept) ASSERT_TRUE(map.find(object));
  for (const Object* object : dropped) ASSERT_FALSE(map.find(object));

  const std::set<Object*> free_cells(dropped.begin(), dropped.end());
  int reused = 0;
  for (int index = 0; index < 1000; ++index) reused += free_cells.contains(make_object(heap, 48)) ? 1 : 0;
  EXPECT_GT(reused, 600);
}

TEST(Heap, AFewCellsCanBePinnedAndAreThenKeptWithoutMarking) {
  Heap heap({});
  std::vector<Object*> objects(2000);
  for (Object*& object : objects) heap.pin(object = make_object(heap, 32));
  for (int collection = 0; collection < 3; ++collection) {
    collect_all_but(heap, {});
    const HeapMap map(heap);
    EXPECT_TRUE(map.find(objects.front()) && heap.is_marked(objects.front()));
    EXPECT_FALSE(map.find(objects.back()));
    EXPECT_EQ(heap.bytes_in_use(), 16U * 1024);
  }
}

TEST(Heap, AYoungCollectionLeavesOldObjectsAlone) {
  Heap heap({});
  const std::vector old = {make_object(heap, 32), make_object(heap, 5000)};
  collect_all_but(heap, old, true);
  const std::vector young = {make_object(heap, 32), make_object(heap, 5000), make_object(heap, 32)};
  heap.mark(young[2]);
  heap.finish_young_marking(false);

  const HeapMap map(heap);
  EXPECT_TRUE(map.find(old[0]) && map.find(old[1]) && map.find(young[2]));
  EXPECT_FALSE(map.find(young[0]) || map.find(young[1]));
}

TEST(Heap, FragmentedPagesRestAsLongAsTheirWasteIsTolerated) {
  for (const std::size_t tolerated : {std::size_t{0}, page_size, 100 * page_size}) {
    Heap heap({});
    heap.pages.tolerated_waste = tolerated;
    std::vector<Object*> kept;
    std::set<const Page*> old_pages;
    for (int index = 0; index < 3000; ++index) {
      Object* object = make_object(heap, 48);
      old_pages.insert(&Page::containing(object));
      if (index % 3 == 0) kept.push_back(object);
    }
    collect_all_but(heap, kept);
    std::size_t reused = 0;
    for (int index = 0; index < 2000; ++index) reused += old_pages.count(&Page::containing(make_object(heap, 48)));
    const std::size_t least = 2000 - std::min<std::size_t>(2000, tolerated / 48);
    EXPECT_GE(reused, least) << tolerated;
    EXPECT_LE(reused, least + page_size / 48) << tolerated;
  }
}

// One object in `stride` survives.
std::vector<Object*> make_batch(Heap& heap, std::size_t size, std::size_t bytes, std::size_t stride) {
  std::vector<Object*> kept;
  for (std::size_t index = 0; index < bytes / size; ++index) {
    Object* object = make_object(heap, size);
    std::memset(static_cast<void*>(object + 1), static_cast<char>(size / granule_size), size - sizeof(Object));
    if (index % stride == 0) kept.push_back(object);
  }
  return kept;
}

TEST(Heap, TheSpaceAroundSurvivorsServesOtherSizes) {
  for (const bool keep_marks : {false, true}) {
    Heap heap({});
    std::vector<Object*> kept;
    std::size_t kept_bytes = 0;
    for (const std::size_t size : {48, 64, 96, 160, 32, 320, 80, 512}) {
      heap.collect_after(100'000);
      for (Object* object : make_batch(heap, size, 1 << 20, 8000 / size)) {
        kept.push_back(object);
        kept_bytes += size;
      }
      EXPECT_LT(heap.bytes_held(), 3U << 19) << size;
      collect_all_but(heap, kept, keep_marks);
      EXPECT_EQ(heap.bytes_in_use(), kept_bytes);
    }
    const HeapMap map(heap);
    for (const Object* object : kept) {
      const std::size_t size = map.find(object).value_or(HeapMap::Allocation{granule_size, false, false, false}).size;
      const std::string_view content(reinterpret_cast<const char*>(object + 1), size - sizeof(Object));
      ASSERT_EQ(content.find_first_not_of(static_cast<char>(size / granule_size)), std::string_view::npos) << size;
    }
    collect_all_but(heap, {});
    EXPECT_EQ(heap.bytes_held(), 0U);
  }
}

TEST(Heap, PagesWhoseGapsAreTooShortStayWithTheirSize) {
  Heap heap({});
  const std::vector<Object*> kept = make_batch(heap, 48, 1 << 20, 2);
  collect_all_but(heap, kept);
  heap.collect_after(0);
  make_batch(heap, 160, 1 << 20, 1);
  EXPECT_LE(std::ranges::count_if(kept, [](Object* each) { return Page::containing(each).is_mixed(); }), 100);
}

TEST(Heap, RareSizesShareAPage) {
  Heap heap({});
  for (const std::size_t size : std::span(cell_sizes).first(16)) make_object(heap, size);
  EXPECT_EQ(heap.bytes_held(), page_size);
}

TEST(Heap, ItsLimitCountsThePagesThatSurvivorsHold) {
  Heap heap({});
  heap.byte_limit = 1 << 20;
  collect_all_but(heap, make_batch(heap, 64, 900'000, 20));
  EXPECT_LT(heap.bytes_in_use(), 50'000U);
  EXPECT_THROW(make_object(heap, 800'000), std::bad_alloc);
  make_object(heap, 500'000);
  make_batch(heap, 256, 400'000, 1);
  EXPECT_LE(heap.bytes_held(), heap.byte_limit / 2 * 3);
}

TEST(Heap, ReleasedStorageIsUsedAgainWithoutACollection) {
  for (const bool is_old : {false, true}) {
    Heap heap({});
    Object* owner = make_object(heap, 32);
    collect_all_but(heap, {owner}, is_old);
    for (int turn = 0; turn < 10000; ++turn) heap.release_storage(heap.allocate_storage(*owner, 120), 120);
    EXPECT_EQ(heap.bytes_in_use(), 32U + 128);
    if (is_old) heap.finish_young_marking(false);
    EXPECT_EQ(heap.marked_bytes(), 32U);
  }
}

TEST(Heap, TheBarrierQueuesAnArmedObjectOnce) {
  Heap heap({});
  Object* owner = make_object(heap, 16);
  collect_all_but(heap, {owner}, true);
  Object* target = make_object(heap, 16);

  owner->barrier = Barrier::retrace_owner;
  heap.write_barrier(*owner, target);
  heap.write_barrier(*owner, target);
  EXPECT_EQ(heap.to_retrace.size(), 1U);
  EXPECT_FALSE(heap.is_marked(target));

  owner->barrier = Barrier::mark_target;
  heap.write_barrier(*owner, target);
  EXPECT_TRUE(heap.is_marked(target));
  EXPECT_EQ(owner->barrier, Barrier::mark_target);
}

TEST(Heap, AllocationAsksForACollectionAtTheThreshold) {
  Heap heap({});
  heap.ask_for_collections(true);
  heap.collect_after(100'000);
  make_object(heap, 60'000);
  EXPECT_FALSE(heap.interrupt_flags.any());
  make_object(heap, 60'000);
  EXPECT_TRUE(heap.interrupt_flags.has(InterruptFlags::Reason::collection));
  EXPECT_EQ(heap.overdraft(), 20'000U);
}

TEST(Heap, ItsLimitCausesAnEmergencyCollectionAndThenAnError) {
  Heap heap({});
  heap.byte_limit = 100'000;
  std::vector<Object*> kept;
  int emergencies = 0;
  heap.collect_in_emergency = [&](Emergency) {
    ++emergencies;
    collect_all_but(heap, kept);
    return true;
  };
  make_object(heap, 60'000);
  kept.push_back(make_object(heap, 60'000));
  EXPECT_EQ(emergencies, 1);
  EXPECT_THROW(make_object(heap, 60'000), std::bad_alloc);
  EXPECT_THROW(make_object(heap, Heap::unlimited), std::bad_alloc);
  EXPECT_EQ(heap.bytes_in_use(), 60'000 + block_header_size);
}

TEST(Heap, AFewObjectsThatMustBeMadeComeFromABoundedReserve) {
  Ledger ledger{.largest_block = 0};
  Heap heap(ledger.allocator());
  for (int round = 0; round < 3; ++round) {
    std::vector<Object*> made;
    const auto fill = [&] {
      const NoLimit guard(heap);
      while (made.size() < 10000) made.push_back(make_object(heap, 64));
    };
    EXPECT_THROW(fill(), std::bad_alloc);
    EXPECT_GT(made.size(), 400U);
    collect_all_but(heap, {made.back()});
    EXPECT_TRUE(HeapMap(heap).find(made.back()));
    EXPECT_THROW(make_object(heap, 64), std::bad_alloc);
  }
}

TEST(Heap, ItMakesDoWithSmallBlocksAndGivesAllBack) {
  Ledger ledger{.largest_block = 3 * page_size};
  {
    Heap heap(ledger.allocator());
    for (int index = 0; index < 10000; ++index) make_object(heap, 64);
    EXPECT_GT(ledger.bytes, 640'000U);
    collect_all_but(heap, {});
    heap.pages.pool.trim(0, Heap::unlimited);
    EXPECT_EQ(ledger.bytes, 0U);
    make_object(heap, 64);
    make_object(heap, 5000);
  }
  EXPECT_EQ(ledger.bytes, 0U);
}

#ifdef PERIGEE_STRESS
TEST(Heap, AFreedCellCannotBeUsed) {
  Heap heap({});
  Object* kept = make_object(heap, 32);
  const auto* dropped = reinterpret_cast<volatile unsigned char*>(make_object(heap, 32));
  collect_all_but(heap, {kept});
  // ASan stops the read, and without it the byte shows the poison.
  EXPECT_DEATH(
      {
        if (*dropped == 0xdb) std::abort();
      },
      "");
}
#endif

}  // namespace
}  // namespace perigee::test
