// Optimized code cannot collect while its values are in registers. A host's allocator that refuses it must still lead
// to an emergency collection before it leads to an error.
#include <gtest/gtest.h>

#include <cstdint>
#include <string>

#include "tests/vm/running.h"

namespace perigee::jit::test {
namespace {

struct HostQuota {
  static void* allocate(void* context, void* block, std::size_t old_size, std::size_t new_size) {
    HostQuota& quota = *static_cast<HostQuota*>(context);
    const std::size_t held = quota.held - (block != nullptr ? old_size : 0) + new_size;
    if (held > quota.held && held > quota.limit) return nullptr;
    quota.held = held;
    return system_allocate(nullptr, block, old_size, new_size);
  }

  std::size_t held = 0;
  std::size_t limit = SIZE_MAX;
};

// `step` makes an object that refers to `list`, and makes it the new `list`.
void expect_collection_before_error(const std::string& step) {
  SCOPED_TRACE(step);
  using perigee::test::run;
  HostQuota quota;
  const OwnedState state = perigee::test::state_with_libraries(default_dialect, {HostQuota::allocate, &quota});
  ASSERT_EQ(run(*state, "local list function drop() list = nil end function grow(count) for i = 1, count do " + step +
                            " end end for _ = 1, 200 do drop() grow(500) end collectgarbage() return 'hot'"),
            "hot");
  quota.limit = quota.held + (std::size_t{2} << 20);
  const std::string within_quota = "for _ = 1, 40 do drop() grow(5000) end return 'done'";
  EXPECT_EQ(run(*state, "collectgarbage 'stop' " + within_quota), "done");
  EXPECT_EQ(run(*state, "collectgarbage 'restart' local _, problem = pcall(grow, 10000000) drop() return problem"),
            "not enough memory");
  EXPECT_EQ(run(*state, within_quota), "done");
  EXPECT_EQ(perigee::test::fault_of(*state), "");
}

TEST(MemoryShortage, OptimizedCodeGetsAnEmergencyCollectionWhenTheHostRefusesMemory) {
  expect_collection_before_error("local item = {} item.next = list list = item");
  expect_collection_before_error("list = { list, { i } }");
  expect_collection_before_error("local old = list list = function() return old, i end");
  expect_collection_before_error("list = table.pack(list, i)");
}

}  // namespace
}  // namespace perigee::jit::test
