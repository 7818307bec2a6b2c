// What a state takes from `operator new` and malloc, beside its allocator or its own limit. However a script tries to
// make that large, it stays near the limit itself.
#include <gtest/gtest.h>
#include <malloc.h>

#include <algorithm>
#include <cstdlib>

#include "tests/vm/running.h"

namespace {

struct Tally {
  void change(std::size_t old_size, std::size_t new_size) { peak = std::max(peak, bytes += new_size - old_size); }
  void restart() { *this = {}; }

  std::ptrdiff_t bytes = 0;
  std::ptrdiff_t peak = 0;
};

Tally unlimited_memory;

}  // namespace

// The linker's --wrap gives these their names.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" void* __real_realloc(void* block, std::size_t size);
extern "C" void __real_free(void* block);
extern "C" [[gnu::used]] void* __wrap_realloc(void* block, std::size_t size) {
  const std::size_t old_size = block != nullptr ? malloc_usable_size(block) : 0;
  void* resized = __real_realloc(block, size);
  if (resized != nullptr) unlimited_memory.change(old_size, malloc_usable_size(resized));
  return resized;
}
extern "C" [[gnu::used]] void* __wrap_malloc(std::size_t size) {
  return __wrap_realloc(nullptr, std::max<std::size_t>(size, 1));
}
extern "C" [[gnu::used]] void __wrap_free(void* block) {
  if (block != nullptr) unlimited_memory.change(malloc_usable_size(block), 0);
  __real_free(block);
}
// NOLINTEND(readability-identifier-naming)

[[gnu::noinline]] void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return __wrap_malloc(size);
}
[[gnu::noinline]] void* operator new(std::size_t size) {
  void* block = operator new(size, std::nothrow);
  return block != nullptr ? block : throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* block) noexcept { __wrap_free(block); }
void* operator new[](std::size_t size) { return operator new(size); }
void operator delete(void* block, std::size_t /*size*/) noexcept { operator delete(block); }
void operator delete[](void* block) noexcept { operator delete(block); }
void operator delete[](void* block, std::size_t /*size*/) noexcept { operator delete(block); }

namespace perigee::test {
namespace {

constexpr std::ptrdiff_t limit = 4 << 20;

struct HostAllocator {
  static void* allocate(void* context, void* block, std::size_t old_size, std::size_t new_size) {
    auto& self = *static_cast<HostAllocator*>(context);
    if (self.is_limited && new_size > old_size && self.tally.bytes + new_size - old_size > limit) return nullptr;
    self.tally.change(old_size, new_size);
    if (new_size != 0) return __real_realloc(block, new_size);
    __real_free(block);
    return nullptr;
  }

  bool is_limited;
  Tally tally = {};
};

// An error message that quotes a name is put together outside the state, from a few copies of a string that fits in it.
constexpr std::ptrdiff_t copies_of_a_name = 2 * limit + limit / 8;

// `grow(n)` is called with a size that doubles, until even the sizes that are kept are out of memory.
void expect_bounded(const std::string& body, std::ptrdiff_t most_unlimited = limit) {
  const std::string source = "local kept = {} local function grow(n) " + body + R"( end
    local results = 0
    for power = 10, 24 do results = results + (pcall(grow, 1 << power) and 1 or 0) end
    kept = nil
    collectgarbage() collectgarbage()
    return results > 0)";
  for (const Dialect* dialect : {&lua54_dialect, &lua53_dialect}) {
    // One dialect has the host's limit, and the other that of --max-memory.
    HostAllocator host{.is_limited = dialect == &lua54_dialect};
    const OwnedState state = state_with_libraries(*dialect, {HostAllocator::allocate, &host});
    if (!host.is_limited) state->byte_limit = limit;
    unlimited_memory.restart();
    EXPECT_EQ(run(*state, source), "true") << body;
    EXPECT_LT(unlimited_memory.peak, most_unlimited) << body;
    EXPECT_LT(host.tally.peak, limit + limit / 2) << body;
    EXPECT_EQ(run(*state, "return #('x'):rep(100000)"), "100000") << body;
  }
}

TEST(MemoryLimit, BoundsTheCompiler) {
  for (const char* source : {
           "('x = x + 1 '):rep(n // 10)",
           "'return {' .. ('{1},'):rep(n // 4) .. '}'",
           "'return 0' .. ('+a'):rep(n // 2)",
           "('f = function() end '):rep(n // 20)",
           "('goto a '):rep(n // 70) .. ('do local a end '):rep(n // 15) .. '::a::'",
           "'while x do ' .. ('if x then break end '):rep(n // 20) .. 'end'",
           "'return \"\\\\n' .. ('x'):rep(n) .. '\\\\n\"'",
           "'return [[' .. ('x\\r'):rep(n // 2) .. ']]'",
           "'x x' .. ('x'):rep(n)",
           "'return 1' .. ('0'):rep(n) .. '.5'",
       }) {
    expect_bounded("kept[#kept + 1] = load(" + std::string(source) + ", '=source')");
  }
  expect_bounded("load('goto ' .. ('x'):rep(n), '=source')", copies_of_a_name);
}

TEST(MemoryLimit, BoundsChunksAndTheirCode) {
  expect_bounded("local s = ('x = 1 '):rep(1000) for i = 1, n // 1000 do kept[i] = assert(load(s)) end");
  expect_bounded("for i = 1, n // 100 do kept[i] = assert(load('')) end");
  expect_bounded("load(function() n = n - 8 return n > 0 and 'x = {}; ' or nil end)()");
  expect_bounded(
      "local source = 'local a local function f() return a end ' .. ('a=f '):rep(n // 4) .. 'return f()' "
      "load(string.dump(load(source, '=source'), true))()");
  expect_bounded(R"(local name = ('x'):rep(n) load('\27Lua', '=' .. name) load('', nil, name))", copies_of_a_name);
  expect_bounded(R"(local source = "local s <const> = '" .. ('x'):rep(10000) .. "' "
                    string.dump(load(source:gsub(' <const>', _VERSION == 'Lua 5.4' and '%0' or '') ..
                                     ('f = function() return s end '):rep(n // 1000))))");
  expect_bounded("loadfile(('x'):rep(n))", copies_of_a_name);
}

TEST(MemoryLimit, BoundsPatternsAndTexts) {
  expect_bounded("return ('x'):find(('.'):rep(n))");
  expect_bounded("for i = 1, n // 4000 do (('x'):rep(300)):match(('.'):rep(200) .. i) end");
  expect_bounded("return ('x'):rep(1000):gsub('.', ('y'):rep(n // 100))");
  expect_bounded("return ('%q%s'):format(('\\0'):rep(n), ('x'):rep(n)), os.date(('%c'):rep(n))");
  expect_bounded("return string.pack('c' .. n * 16, '')");
  expect_bounded("local t = {} for i = 1, 100 do t[i] = '' end return table.concat(t, ('x'):rep(n))");
  expect_bounded("local f = assert(io.open('/dev/zero')) pcall(f.read, f, n * 16) pcall(f.read, f) f:close()");
  expect_bounded("return debug.traceback(('x'):rep(n)), tostring(setmetatable({}, { __name = ('x'):rep(n) }))");
  expect_bounded(R"(local name = ('x'):rep(n // 8)
                    load(('function %s(n) return n > 0 and (%s(n - 1)) or debug.traceback() end %s(30)')
                         :format(name, name, name), '=source', 't', { debug = debug })())");
  expect_bounded("local name = ('x'):rep(n) pcall(load(name .. '()', '=source')) io.open(name) os.rename(name, name)");
}

TEST(MemoryLimit, BoundsTheSearchForModules) {
  expect_bounded("return package.searchpath(('x'):rep(1000), ('?'):rep(n // 100))");
  expect_bounded("return package.searchpath(('.'):rep(1000), '?', '.', ('/'):rep(n // 100))");
  expect_bounded("package.path = ('?;'):rep(100) pcall(require, ('x'):rep(n // 10))");
  expect_bounded("return package.loadlib(('x'):rep(n), 'f')", copies_of_a_name);
}

TEST(MemoryLimit, BoundsTheTablesOfTheCollector) {
  expect_bounded("local class = { __gc = true } for _ = 1, n // 16 do kept = setmetatable({ kept }, class) end");
  expect_bounded("local weak = { __mode = 'k' } for i = 1, n // 16 do kept[i] = setmetatable({}, weak) end",
                 limit + limit / 8);  // the work lists have three words for each, and double
  expect_bounded("for i = 1, n // 16 do kept[i] = 'k' .. i end");
  expect_bounded("for i = 1, n // 256 do kept[i] = load('return { k' .. i .. ' = 1, a = 1, b = 1 }')() end");
  expect_bounded(
      "for i = 1, n // 256 do kept[i] = coroutine.wrap(function() coroutine.yield(function() return i end) end) "
      "kept[i]() end");
}

TEST(MemoryLimit, BoundsCompiledCode) {
  expect_bounded(R"(for i = 1, n // 8192 do
                      kept[i] = load("local n = 0 for i = 1, 15000 do if i > 14000 then n = n + i % 3 end end")
                      kept[i]()
                    end)");
}

}  // namespace
}  // namespace perigee::test
