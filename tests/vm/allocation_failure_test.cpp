// Fails the Nth allocation, for every N. An allocation is a call of `operator new`, of `realloc` or of the state's
// allocator, and in a stress build also each cell of the heap.
#include <gtest/gtest.h>

#include <cstdlib>

#include "tests/vm/running.h"

namespace perigee::test {
namespace {

struct Shortage {
  bool strikes() {
    if (!is_on) return false;
    const long number = allocations++;
    return number == first_failure || (lasts && number > first_failure);
  }

  long first_failure = 0;
  bool lasts = false;  // every later allocation fails too
  bool is_on = false;
  long allocations = 0;
};

Shortage shortage;

}  // namespace
}  // namespace perigee::test

[[gnu::noinline]] void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return perigee::test::shortage.strikes() ? nullptr : std::malloc(size);
}
[[gnu::noinline]] void* operator new(std::size_t size) {
  void* block = operator new(size, std::nothrow);
  return block != nullptr ? block : throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
void* operator new[](std::size_t size) { return operator new(size); }
void operator delete(void* block, std::size_t /*size*/) noexcept { operator delete(block); }
void operator delete[](void* block) noexcept { operator delete(block); }
void operator delete[](void* block, std::size_t /*size*/) noexcept { operator delete(block); }

// The linker's --wrap gives these their names.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" void* __real_realloc(void* block, std::size_t size);
extern "C" [[gnu::used]] void* __wrap_realloc(void* block, std::size_t size) {
  return perigee::test::shortage.strikes() ? nullptr : __real_realloc(block, size);
}
// NOLINTEND(readability-identifier-naming)

namespace perigee::test {
namespace {

void* scarce_allocate(void* context, void* block, std::size_t old_size, std::size_t new_size) {
  return new_size > old_size && shortage.strikes() ? nullptr : system_allocate(context, block, old_size, new_size);
}

// Calls `attempt` with the first failure ever later, until it gets by without meeting it. Returns how often.
template <typename Attempt>
long for_every_allocation(bool lasts, Attempt attempt) {
  for (long first_failure = 0;; ++first_failure) {
    SCOPED_TRACE("allocation " + std::to_string(first_failure) + (lasts ? " and all later ones" : " alone"));
    shortage = {.first_failure = first_failure, .lasts = lasts};
    attempt();
    if (shortage.allocations <= first_failure || testing::Test::HasFailure()) return first_failure;
  }
}

void expect_recovery(const Dialect& dialect, CollectorMode mode, bool lasts, std::string_view source,
                     std::string_view expected) {
  int errors = 0;
  for_every_allocation(lasts, [&] {
    const OwnedState state = state_with_libraries(dialect, {scarce_allocate});
    state->collector.set_mode(mode);
    state->should_fail = [] { return shortage.strikes(); };
    state->collect_in_emergency = [&](Emergency) {
      state->collector.collect_in_emergency(Emergency::last_resort);
      return false;  // as if it had freed too little
    };
    shortage.is_on = true;
    const Printed printed = run_without_allocating(*state, source);
    shortage.is_on = false;

    if (printed.view() != expected) {
      ++errors;
      EXPECT_TRUE(printed.view().ends_with("not enough memory")) << printed.view();
    }
    ASSERT_EQ(fault_of(*state), "");
    EXPECT_EQ(run(*state, source), expected);
  });
  EXPECT_GT(errors, 10);
}

void expect_recovery(std::string_view source, std::string_view expected) {
  expect_recovery(lua54_dialect, CollectorMode::generational, false, source, expected);
  expect_recovery(lua53_dialect, CollectorMode::incremental, true, source, expected);
}

TEST(FailingAllocation, MakingAStateFailsCleanly) {
  for (const bool lasts : {false, true}) {
    const long failures = for_every_allocation(lasts, [] {
      OwnedState state;
      shortage.is_on = true;
      try {
        state = state_with_libraries(default_dialect, {scarce_allocate});
      } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the leak checker judges what is left
      }
      shortage.is_on = false;
      if (state != nullptr) {
        EXPECT_EQ(run(*state, "return ('x'):rep(2), math.abs(-1)"), "xx 1");
      }
    });
    EXPECT_GT(failures, 10);
  }
}

TEST(FailingAllocation, Tables) {
  expect_recovery(R"(
    local t, count = { 1, 2, x = 1 }, 0
    for i = 1, 600 do t[i] = i end
    for i = 1, 36 do t["k" .. i], t[i + 0.5] = i, i end
    for i = 2, 600 do t[i] = nil end
    for i = 1, 40 do t[i * 1000] = i end
    for _ in pairs(t) do count = count + 1 end
    return count, #table.move({ 3, 1, 2 }, 1, 3, 3, { 0, 0 }))",
                  "114 5");
}

TEST(FailingAllocation, Strings) {
  expect_recovery(R"lua(
    local text = ("ab "):rep(100)
    for i = 1, 4 do text = text .. i end
    local words = {}
    for word in text:sub(-10):gmatch("%w+") do words[#words + 1] = word:upper() end
    return table.concat(words, ","), #text:gsub("(a)(b)", "%2%1%0"), ("%5.1f|%q"):format(1, "x"),
      (string.unpack("z", string.pack("z", "packed"))), utf8.char(65, 66))lua",
                  "AB,AB,1234 504   1.0|\"x\" packed AB");
}

TEST(FailingAllocation, ClosuresCallsAndLoading) {
  expect_recovery(R"(
    local function depth(n, ...) if n == 0 then return select("#", ...) end return (depth(n - 1, n, ...)) end
    local function counter() local n = 0 return function() n = n + 1 return n end end
    local object = setmetatable({}, { __index = function(_, key) return key .. "!" end, __call = function(_, x) return x end })
    local copy = assert(load(string.dump(counter)))
    return depth(30), copy()(), object.key, object(5))",
                  "30 1 key! 5");
}

TEST(FailingAllocation, CoroutinesAndErrors) {
  expect_recovery(R"(
    local thread = coroutine.wrap(function(a)
      local get = function() return a end
      local _, problem = xpcall(function() a = coroutine.yield(get) local _ = a.x.y end, debug.traceback)
      if not problem:find("index a nil value") then error(problem, 0) end
      coroutine.yield(problem:match("field '%a'"))
    end)
    local get = thread(1)
    local name = thread {}
    thread = nil
    collectgarbage()
    return name, type(get()))",
                  "field 'x' table");
}

TEST(FailingAllocation, WeakTablesAndFinalizers) {
  expect_recovery(R"(
    local weak, key = setmetatable({}, { __mode = "k" }), {}
    local head, wide = key, {}
    for i = 1, 5 do weak[key] = setmetatable({}, { __gc = rawlen }) key = weak[key] end
    for i = 1, 70 do wide[i] = {} end
    collectgarbage("step")
    collectgarbage()
    return type(weak[weak[head]]), #wide)",
                  "table 70");
}

TEST(FailingAllocation, VariablesToClose) {
  for (const bool lasts : {false, true}) {
    expect_recovery(lua54_dialect, CollectorMode::incremental, lasts, R"(
      local log = ""
      local function guard(name) return setmetatable({}, { __close = function() log = log .. name end }) end
      local _, problem = pcall(function() local a <close>, b = guard "a", 0 error "stop" end)
      if not problem:find("stop") then error(problem, 0) end
      local thread = coroutine.create(function() local c <close> = guard "c" coroutine.yield() end)
      assert(coroutine.resume(thread))
      assert(coroutine.close(thread))
      return log)",
                    "ac");
  }
}

}  // namespace
}  // namespace perigee::test
