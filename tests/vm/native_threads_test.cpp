// States on native threads: several at once, and on a small stack.
#include <gtest/gtest.h>
#include <pthread.h>

#include <thread>

#include "tests/vm/running.h"

namespace perigee::test {
namespace {

TEST(NativeThreads, StatesRunSideBySideAndShareNothing) {
  std::array<std::string, 4> printed;
  std::vector<std::thread> threads;
  threads.reserve(printed.size());
  for (std::size_t index = 0; index < printed.size(); ++index) {
    threads.emplace_back([&printed, index] {
      const OwnedState state = state_with_libraries(index % 2 == 0 ? lua54_dialect : lua53_dialect);
      printed[index] = run(*state, "id = " + std::to_string(index) + R"(
        function string.mine() return id end
        local sum = 0
        for i = 1, 10000 do
          local record = { ["k" .. i % 50] = ("%d:%d"):format(id, i) }
          local _, problem = pcall(coroutine.wrap(error), record)
          sum = sum + tonumber(problem["k" .. i % 50]:match("^%d+")) + (""):mine()
        end
        return _VERSION, sum)");
      printed[index] += fault_of(*state);
    });
  }
  for (std::thread& thread : threads) thread.join();
  EXPECT_EQ(printed, (std::array<std::string, 4>{"Lua 5.4 0", "Lua 5.3 20000", "Lua 5.4 40000", "Lua 5.3 60000"}));
}

// Sanitizers make frames several times as large.
#ifdef PERIGEE_STRESS
constexpr std::size_t small_stack_size = std::size_t{4} << 20;
#else
constexpr std::size_t small_stack_size = std::size_t{512} << 10;
#endif

std::string run_on_small_stack(const Dialect& dialect, std::string source) {
  std::pair job(state_with_libraries(dialect), std::move(source));
  const auto body = [](void* argument) -> void* {
    auto& [state, text] = *static_cast<decltype(job)*>(argument);
    text = run(*state, text);
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, small_stack_size);
  pthread_t thread{};
  if (pthread_create(&thread, &attributes, body, &job) == 0) pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  return job.second;
}

TEST(NativeThreads, EveryKindOfRecursionFitsASmallStack) {
  // At the deepest point, the message handler compiles, dumps, loads and matches the deepest things that there are.
  const std::string start = R"lua(
    local did_deepest = false
    local function deepest(problem)
      if not tostring(problem):find("stack overflow") then return problem end
      for _, form in ipairs {
        { "return ", "(", "1", ")" }, { "return ", "{", "", "}" }, { "return ", "f(", "", ")" },
        { "return ", "a[", "1", "]" }, { "", "if x then ", "", " end" }, { "", "local function f() ", "", " end" },
      } do
        local function nested(depth) return load(form[1] .. form[2]:rep(depth) .. form[3] .. form[4]:rep(depth)) end
        assert(load(string.dump(assert(nested(190)))) and not nested(300))
      end
      assert(not pcall(string.find, ("a"):rep(300), ("a?"):rep(300)))
      did_deepest = true
    end
    local recurse
    local function again() return recurse() end
    local object = setmetatable({}, { __tostring = again, __index = again })
    function recurse() )lua";
  for (const char* body : {
           "string.gsub('a', '.', recurse)",
           "string.gsub('a', '.', object)",
           "string.format('%s', object)",
           "table.concat(object, '', 1, 1)",
           "table.sort({ 1, 2, 3 }, recurse)",
           "table.unpack(object, 1, 1)",
           "os.time(object)",
           "load(recurse)",
           "package.preload.again = recurse require 'again'",
           "xpcall(recurse, deepest)",
           "xpcall(coroutine.wrap(recurse), deepest)",
           "local _ = object.x",
       }) {
    const std::string source = start + body + " end xpcall(recurse, deepest) return did_deepest";
    EXPECT_EQ(run_on_small_stack(lua54_dialect, source), "true") << body;
    EXPECT_EQ(run_on_small_stack(lua53_dialect, source), "true") << body;
  }
}

}  // namespace
}  // namespace perigee::test
