// How large the heap gets and how much the collector works, under programs that steer it. Work is in bytes traced.
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdlib>

#include "tests/vm/running.h"
#include "tests/vm/steering_programs.h"

namespace perigee::test {
namespace {

constexpr std::size_t megabyte = 1 << 20;

struct Cost {
  std::size_t heap_before = 0;
  std::size_t peak = 0;
  std::uint64_t work = 0;
};

class MeasuredState {
 public:
  explicit MeasuredState(const Dialect& dialect) : state_(state_with_libraries(dialect, {allocate, this})) {
    state_->collector.set_mode(CollectorMode::generational);  // as the command does
  }

  // Measures `frames`, which starts after a full collection.
  Cost measure(const std::string& setup, const std::string& frames) {
    EXPECT_EQ(run(*state_, setup + "\ncollectgarbage()"), "");
    const std::uint64_t work_before = state_->collector.work_done();
    cost_ = {.heap_before = state_->bytes_in_use()};
    EXPECT_EQ(run(*state_, frames), "");
    cost_.work = state_->collector.work_done() - work_before;
    EXPECT_EQ(fault_of(*state_), "");
    return cost_;
  }

 private:
  static void* allocate(void* context, void* block, std::size_t old_size, std::size_t new_size) {
    auto& self = *static_cast<MeasuredState*>(context);
    self.cost_.peak = std::max(self.cost_.peak, self.bytes_ += new_size - old_size);
    return system_allocate(nullptr, block, old_size, new_size);
  }

  std::size_t bytes_ = 0;
  Cost cost_;
  OwnedState state_;
};

class FewDescriptors {
 public:
  FewDescriptors() {
    getrlimit(RLIMIT_NOFILE, &usual_);
    const rlimit few{.rlim_cur = 100, .rlim_max = usual_.rlim_max};
    setrlimit(RLIMIT_NOFILE, &few);
  }
  FewDescriptors(const FewDescriptors&) = delete;
  FewDescriptors& operator=(const FewDescriptors&) = delete;
  ~FewDescriptors() { setrlimit(RLIMIT_NOFILE, &usual_); }

 private:
  rlimit usual_{};
};

struct Collection {
  const Dialect* dialect;
  const char* setting;
  const char* name;
};

class Pacing : public testing::TestWithParam<Collection> {
 protected:
  static Cost measure(const std::string& setup, const std::string& frames) {
    return MeasuredState(*GetParam().dialect).measure(GetParam().setting + (' ' + setup), frames);
  }

  static constexpr const char* world = "world = {} for i = 1, 40000 do world[i] = { i } end ";
};

INSTANTIATE_TEST_SUITE_P(Collector, Pacing,
                         testing::Values(Collection{&lua54_dialect, "collectgarbage('generational')", "Generational"},
                                         Collection{&lua54_dialect, "collectgarbage('incremental')", "Incremental"},
                                         Collection{&lua53_dialect, "", "Lua53"}),
                         [](const auto& each) { return each.param.name; });

TEST_P(Pacing, StoppingAndRestartingKeepsTheDebt) {
  for (const char* frame :
       {"collectgarbage('stop') collectgarbage('restart') GARBAGE",
        "collectgarbage('stop') GARBAGE collectgarbage('restart') last = {}", "collectgarbage('restart') GARBAGE"}) {
    std::string source = "for _ = 1, 2000 do " + std::string(frame) + " end";
    source.replace(source.find("GARBAGE"), 7, "for i = 1, 50 do last = { i, i, i, i } end");
    EXPECT_LT(measure("", source).peak, megabyte) << frame;
  }
}

TEST_P(Pacing, SmallStepsDoWorkInProportionToTheirSize) {
  const Cost cost = measure(world, "for frame = 1, 2000 do last = { frame } collectgarbage('step', 1) end");
  EXPECT_LT(cost.work, 3 * cost.heap_before);
}

TEST_P(Pacing, StepsAloneKeepUpWithAStoppedCollector) {
  const Cost cost = measure("collectgarbage('stop')", R"(
    for _ = 1, 1000 do
      for i = 1, 100 do last = { i, i } end
      collectgarbage("step", 16)
    end)");
  EXPECT_LT(cost.peak, megabyte);
}

TEST_P(Pacing, ASmallPauseDoesNotCollectAtEveryAllocation) {
  for (const std::string pause : {"0", "50", "100", "110"}) {
    const Cost cost = measure("collectgarbage('setpause', " + pause + ")", "for i = 1, 100000 do last = { i } end");
    EXPECT_LT(cost.work, 30 * megabyte) << pause;
    EXPECT_LT(cost.peak, megabyte) << pause;
  }
}

TEST_P(Pacing, AWeakCacheOfDeadEntriesStaysSmall) {
  for (const char* store :
       {"v['id' .. i] = {}", "v[('long'):rep(12) .. i] = {}", "v[i + 0.5] = {}", "k[{}] = 'id' .. i",
        "kv['id' .. i] = {}", "plain['id' .. i], plain['id' .. i - 9] = true, nil"}) {
    const Cost cost = measure(R"(
      local function weak(mode) return setmetatable({}, { __mode = mode }) end
      k, v, kv, plain = weak "k", weak "v", weak "kv", {})",
                              "for i = 1, 100000 do " + std::string(store) + " end");
    EXPECT_LT(cost.peak, 3 * megabyte) << store;
  }
}

TEST_P(Pacing, FilesThatAreClosedCauseNoCollections) {
  const Cost cost = measure(world, "for _ = 1, 1000 do assert(io.open('/dev/null')):close() end");
  EXPECT_EQ(cost.work, 0U);
}

TEST_P(Pacing, AQueueAfterABurstNeitherStallsTheCollectorNorKeepsItsArray) {
  for (const std::string job : {"job", "{ job }"}) {
    const Cost cost = measure("", R"(
      local queue, head, tail = {}, 1, 0
      for job = 1, 2000000 do tail = tail + 1 queue[tail] = job end
      while head <= tail do queue[head] = nil head = head + 1 end
      for job = 1, 120000 do
        tail = tail + 1 queue[tail] = )" +
                                      job + R"(
        queue[head] = nil head = head + 1
      end
      local body = ("x"):rep(1000)
      for request = 1, 100000 do reply = body .. request end
      collectgarbage()
      assert(collectgarbage("count") < 1000 and queue))");
    EXPECT_LT(cost.peak, 64 * megabyte) << job;
    EXPECT_LT(cost.work, 200 * megabyte) << job;
  }
}

TEST_P(Pacing, ManyFinalizersDoBoundedWorkEachInALargeHeap) {
  for (const std::string window : {"1", "20000", "1000000"}) {
    const Cost cost = measure(world, R"(
      local class, held = { __gc = function() end }, {}
      for i = 1, 100000 do held[i % )" + window +
                                         " + 1] = setmetatable({}, class) end");
    EXPECT_LT(cost.work, 100000U * 1500) << window;
  }
}

TEST_P(Pacing, FinalizersDoNotMultiplyTheRescanningOfAWeakTable) {
  const Cost cost = measure(std::string(world) + R"(
      registry = setmetatable({}, { __mode = "k" })
      for i = 1, #world do registry[world[i]] = i end)",
                            R"(
      local class = { __gc = function() end }
      for i = 1, 200000 do registry[setmetatable({}, class)] = i end)");
  EXPECT_LT(cost.work, 200000U * 1500);
}

TEST(PacingByGeneration, ShortLivedFinalizersBuyNoFullCollections) {
  for (const std::string place : {"held[i % 10 + 1]", "world[i % 10 + 1]"}) {
    const Cost cost =
        MeasuredState(lua54_dialect).measure("held, world = {}, {} for i = 1, 40000 do world[i] = { i } end", R"(
      local class = { __gc = function() end }
      for i = 1, 2000 do )" + place + R"( = setmetatable({}, class) for j = 1, 200 do last = { j, i } end end)");
    EXPECT_LT(cost.work, cost.heap_before) << place;
  }
}

TEST(PacingByGeneration, AFinalizerDoesNotDoubleTheMarkingWhereMostObjectsSurvive) {
  const auto work = [](const std::string& metatable) {
    return MeasuredState(lua54_dialect)
        .measure("held, class = {}, " + metatable, R"(
          local function tree(depth) return depth == 0 and {} or { tree(depth - 1), tree(depth - 1) } end
          for i = 1, 600 do held[i % 150 + 1], handle = tree(8), setmetatable({}, class) end)")
        .work;
  };
  EXPECT_LT(work("{ __gc = function() end }"), work("{}") / 4 * 5);
}

TEST_P(Pacing, ClosedFilesDoNotMakeStepsCostlier) {
  const auto work = [](const std::string& holder) {
    return measure(world, "for _ = 1, 300 do local file = io.open('/dev/null') file:close() " + holder +
                              " collectgarbage('step') end")
        .work;
  };
  EXPECT_LT(work("kept = file"), 2 * work("file = nil") + 4 * megabyte);
}

TEST(PacingUnderALimit, CollectsBeforeSparsePagesAndBlocksReachIt) {
  const OwnedState state = state_with_libraries(lua54_dialect);
  state->collector.set_mode(CollectorMode::generational);
  state->byte_limit = 10 * megabyte;
  EXPECT_EQ(run(*state, R"(
    list = {} for i = 1, 104000 do list[i] = { i } end
    for i = 1, #list, 2 do list[i] = false end
    collectgarbage())"),
            "");
  const std::uint64_t work_before = state->collector.work_done();
  EXPECT_EQ(run(*state, "local text = ('x'):rep(4000) for i = 1, 20000 do reply = text .. i end"), "");
  EXPECT_LT(state->collector.work_done() - work_before, 20 * megabyte);
}

TEST(PacingUnderALimit, AProgramThatWouldOnlyCollectGetsAnError) {
  const OwnedState state = state_with_libraries(lua54_dialect);
  EXPECT_EQ(run(*state, "data, text = ('x'):rep(8 << 20), ('x'):rep(2000) collectgarbage()"), "");
  state->byte_limit = state->bytes_in_use() + 20'000;
  const std::uint32_t collections = state->collection_count;
  EXPECT_EQ(run(*state, "for i = 1, 5000 do reply = text .. i end"), "error: not enough memory");
  EXPECT_GT(state->collection_count - collections, 32U);
  EXPECT_LT(state->collection_count - collections, 100U);
  EXPECT_EQ(run(*state, "data = nil for i = 1, 5000 do reply = text .. i end"), "");
}

std::uint32_t setting(const char* variable, std::uint32_t usual) {
  const char* text = std::getenv(variable);
  return text != nullptr ? std::strtoul(text, nullptr, 10) : usual;
}

TEST(SteeredPrograms, KeepTheHeapAndTheWorkInBounds) {
#ifdef PERIGEE_STRESS
  constexpr std::uint32_t usual_count = 8;
#else
  constexpr std::uint32_t usual_count = 60;
#endif
  const FewDescriptors few;
  const std::uint32_t first = setting("STEERING_SEED", 1);
  for (std::uint32_t seed = first; seed - first < setting("STEERING_COUNT", usual_count) && !HasFailure(); ++seed) {
    const Dialect& dialect = seed % 3 == 0 ? lua53_dialect : lua54_dialect;
    const SteeringProgram program = generate_steering_program(seed, dialect);
    SCOPED_TRACE("seed " + std::to_string(seed) + " in " + std::string(dialect.name) + ":\n" + program.setup +
                 program.frames);
    const Cost cost = MeasuredState(dialect).measure(program.setup, program.frames);
    EXPECT_LT(cost.peak, 5 * cost.heap_before + 4 * megabyte);
    EXPECT_LT(cost.work, 10 * program.garbage_bytes + program.collections_asked_for * cost.peak);
  }
}

}  // namespace
}  // namespace perigee::test
