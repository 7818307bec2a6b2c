// The collector under the heap verifier, in both modes, and the verifier's own eyesight.
#include <gtest/gtest.h>

#include "tests/vm/running.h"
#include "vm/memory/heap_map.h"
#include "vm/runtime/collection.h"

namespace perigee::test {
namespace {

class InEachMode : public testing::TestWithParam<CollectorMode> {
 protected:
  InEachMode() { state_->collector.set_mode(GetParam()); }

  // Runs with a small step of the collector at every safe point, and the verifier before some of them.
  std::string run_verified(std::string_view source) {
    int safe_points = 0;
    std::string fault;
    state_->before_collection = [&](Thread& thread) {
      if (fault.empty() && ++safe_points % 23 == 0) fault = fault_of(thread.state);
    };
    state_->collector.collect_at_every_safe_point();
    const std::string printed = run(*state_, source);
    state_->before_collection = nullptr;
    EXPECT_GT(safe_points, 1000);
    EXPECT_EQ(fault, "");
    return printed;
  }

  OwnedState state_ = state_with_libraries();
};

INSTANTIATE_TEST_SUITE_P(Collector, InEachMode,
                         testing::Values(CollectorMode::incremental, CollectorMode::generational),
                         [](const auto& each) { return each.index == 0 ? "Incremental" : "Generational"; });

TEST_P(InEachMode, EveryKindOfStoreHasItsBarrier) {
  EXPECT_EQ(run_verified(R"(
    local record, list, large, set, text, cell = { field = 0 }, {}, {}, {}, ""
    for i = 1, 5000 do large[i] = i end
    local function store(value) cell = value end
    local function donor() local other = {} return function() return other end end
    local joined = donor()
    for i = 1, 300 do
      record.field, list[i % 7 + 1], large[i * 13], global = { i }, { i }, { i }, { i }
      set[{}], set["key" .. i], set[i + 0.5] = i, { i }, { i }
      setmetatable(record, { __index = { inherited = { i } } })
      store { i }
      table.insert(list, 1, { i })
      table.move({ { i } }, 1, 1, 4999, large)
      debug.upvaluejoin(joined, 1, donor(), 1)
      debug.setuservalue(io.stdout, { i })
      text = text .. i
    end
    return record.field[1], record.inherited[1], large[13][1], large[4999][1], cell[1], set.key7[1], #text)"),
            "300 300 1 300 300 7 792");
}

// More branches wait than the tracer's own stack holds.
TEST_P(InEachMode, ACombOfWideTablesIsKeptWhole) {
  EXPECT_EQ(run(*state_, R"(
    local fields = {}
    for i = 1, 240 do fields[i] = ("k%d = { n }"):format(i) end
    local wide = load("local n, rest = ... return { rest = rest, " .. table.concat(fields, ", ") .. " }")
    for n = 1, 200 do comb = wide(n, comb) for item = 1, 16 do comb[item] = { n } end end
    collectgarbage() collectgarbage())"),
            "");
  EXPECT_EQ(fault_of(*state_), "");
  EXPECT_EQ(run(*state_,
                "local sum = 0 while comb do sum = sum + comb.k240[1] + comb[16][1] comb = comb.rest end return sum"),
            "40200");
}

TEST_P(InEachMode, CoroutinesKeepTheirValuesAndShareVariablesPastTheirEnd) {
  EXPECT_EQ(run_verified(R"(
    local getters, sum = {}, 0
    for i = 1, 200 do
      local thread = coroutine.wrap(function(...)
        local shared <close> = setmetatable({ ... }, { __close = rawlen })
        local variable
        coroutine.yield(function() return variable end, function(value) variable = value end)
        variable = { variable[1] + shared[1][1] }
        pcall(coroutine.yield)
      end)
      local get, set = thread { i }
      set { i }
      thread()
      getters[i] = get
    end
    for _, get in ipairs(getters) do sum = sum + get()[1] end
    return sum)"),
            "40200");
}

TEST_P(InEachMode, WeakTablesAndFinalizersLeaveNothingDangling) {
  EXPECT_EQ(run_verified(R"(
    local by_key, by_value = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "v" })
    local kept, finalized = {}, 0
    local class = { __gc = function(object) finalized = finalized + by_key[object][1] end }
    for i = 1, 400 do
      local object = setmetatable({}, class)
      by_key[object], by_value[i], by_value["k" .. i] = { 1, object }, object, {}
      if i % 4 == 0 then kept[i] = object end
    end
    collectgarbage()
    collectgarbage()
    local function count(t) local n = 0 for _ in pairs(t) do n = n + 1 end return n end
    return finalized, count(by_key), count(by_value), count(kept))"),
            "300 100 100 100");
}

TEST_P(InEachMode, GarbageDoesNotPileUp) {
  EXPECT_EQ(run(*state_, R"(
    local peak = 0
    for i = 1, 100000 do
      local _ = { i, "text " .. i, function() return i end }
      if i % 100 == 0 then peak = math.max(peak, collectgarbage("count")) end
    end
    return peak < 2000 or peak)"),
            "true");
}

TEST_P(InEachMode, AShuffledEphemeronChainIsKeptAndThenFreed) {
  EXPECT_EQ(run(*state_, R"(
    local links, keys, order = setmetatable({}, { __mode = "k" }), {}, {}
    for i = 1, 3001 do keys[i], order[i] = {}, i end
    for i = 3000, 2, -1 do local j = math.random(i) order[i], order[j] = order[j], order[i] end
    for i = 1, 3000 do links[keys[order[i]]] = keys[order[i] + 1] end
    local head = keys[1001]
    keys = nil
    collectgarbage()
    local count = 0
    for _ in pairs(links) do count = count + 1 end
    head = nil
    collectgarbage()
    return count, next(links))"),
            "2000 nil");
}

TEST_P(InEachMode, AnEmergencyKeepsRecentAndWeaklyHeldObjects) {
  run(*state_, "collectgarbage('stop') weak = setmetatable({ {} }, { __mode = 'v' })");
  Table* recent = new_table(*state_);
  recent->set_integer(*state_, 1, new_string(*state_, "text"));
  ASSERT_TRUE(state_->collector.collect_in_emergency(Emergency::first));
  const Rooted rooted(*state_, recent);
  EXPECT_EQ(fault_of(*state_), "");
  EXPECT_EQ(run(*state_, "local before = #weak collectgarbage() return before, #weak"), "1 0");
}

TEST_P(InEachMode, TheLastResortClearsWeakTablesButForWhatNativeCodeUses) {
  run(*state_, R"(
    collectgarbage("stop")
    weak = setmetatable({}, { __mode = "v" })
    for i = 1, 200 do weak[i] = { text = ("x"):rep(100) .. i } for j = 1, 40 do weak[i][j] = { j } end end)");
  const Table& weak = *state_->globals().as_table()->get_field(new_string(*state_, "weak")).as_table();
  const Table* volatile table = weak.get_integer(10).as_table();
  const std::uint64_t* volatile items = weak.get_integer(20).as_table()->array + 3;
  const char* volatile text = weak.get_integer(30).as_table()->slots[0].as_string()->data + 50;

  // The later ones must keep the text too, although nothing leads to it any more.
  for (const Emergency emergency : {Emergency::last_resort, Emergency::first, Emergency::last_resort}) {
    ASSERT_TRUE(state_->collector.collect_in_emergency(emergency));
    EXPECT_EQ(fault_of(*state_), "");
    EXPECT_EQ(weak.get_integer(10).as_table(), table);
    EXPECT_EQ(weak.get_integer(20).as_table()->array + 3, items);
    EXPECT_TRUE(HeapMap(*state_).find(text - 50 - sizeof(String)));
  }
  EXPECT_EQ(run(*state_, "local n = 0 for _ in pairs(weak) do n = n + 1 end return n < 20, weak[20][40][1]"),
            "true 40");
}

TEST_P(InEachMode, ALimitIsMetByDroppingWhatIsWeaklyHeldOrWasMadeLast) {
  state_->byte_limit = state_->bytes_in_use() + (std::size_t{1} << 20);
  for (const std::string pace : {"restart", "stop"}) {
    EXPECT_EQ(run(*state_, "collectgarbage('" + pace + R"(')
      local cache = setmetatable({}, { __mode = "v" })
      local function fill(i) local list = {} for j = 1, 16000 do list[j] = j end cache[i] = list end
      for i = 1, 30 do fill(i) end
      local function exhaust() local all while true do all = { all } end end
      local _, message = pcall(exhaust)
      return message, #("x"):rep(300000))"),
              "not enough memory 300000");
    EXPECT_EQ(fault_of(*state_), "");
  }
}

class Survivors : public testing::Test {
 protected:
  Survivors() { state_->collector.set_mode(CollectorMode::generational); }

  Table* make_survivor() {
    const Rooted rooted(*state_, new_table(*state_, 100));
    collect_young();
    return rooted.value.as_table();
  }
  void collect_young() {
    state_->ages_survivors = true;
    state_->collector.step(0);
  }

  OwnedState state_ = new_state({});
};

TEST_F(Survivors, ASurvivorThatDiesIsFreedWithItsStorageByTheNextYoungCollection) {
  const std::size_t before = state_->bytes_in_use();
  const Table* survivor = make_survivor();
  const void* storage = survivor->array - 1;
  EXPECT_TRUE(HeapMap(*state_).find(survivor) && HeapMap(*state_).find(storage));
  collect_young();
  EXPECT_FALSE(HeapMap(*state_).find(survivor) || HeapMap(*state_).find(storage));
  EXPECT_EQ(state_->bytes_in_use(), before);
}

TEST_F(Survivors, WhatASurvivorWasGivenOutlivesItsPromotion) {
  const Rooted owner(*state_, make_survivor());
  Table* given = new_table(*state_);
  owner.value.as_table()->set_integer(*state_, 1, given);
  collect_young();
  EXPECT_TRUE(state_->is_marked(owner.value.as_object()) && state_->is_survivor(given));
  EXPECT_EQ(fault_of(*state_), "");
  collect_young();
  EXPECT_TRUE(state_->is_marked(given));
}

TEST_F(Survivors, TheVerifierFindsAMissingBarrierIntoOrOutOfASurvivor) {
  const Rooted survivor(*state_, make_survivor());
  state_->registry->set_item_without_barrier(0, survivor.value);
  EXPECT_EQ(fault_of(*state_), "a table refers to a survivor, and is not a holder");
  state_->write_barrier(*state_->registry);
  survivor.value.as_table()->set_item_without_barrier(0, new_table(*state_));
  EXPECT_EQ(fault_of(*state_), "a table was given an unmarked object without a barrier");
}

TEST(Emergency, AThreadThatGetsItsFirstUpvalueStaysListed) {
  const OwnedState state = new_state({});
  Thread& thread = *state->thread;
  state->collector.collect_fully();
  new_long_string(*state, 5000);
  state->forget_recent_objects();
  state->byte_limit = state->bytes_in_use();
  const std::uint32_t collections = state->collection_count;
  thread.push({});
  thread.capture(*state, thread.top - 1);
  EXPECT_GT(state->collection_count, collections);
  EXPECT_EQ(fault_of(*state), "");
}

TEST(Emergency, AStackStaysLargeWhileThereIsNoMemoryToShrinkIt) {
  const OwnedState state = new_state({});
  Thread* oversized = new_thread(*state);
  const Rooted rooted(*state, oversized);
  oversized->reserve(100'000);
  state->byte_limit = 0;
  collect_garbage(*state->thread);
  EXPECT_GT(oversized->stack_size(), 100'000U);
  state->byte_limit = Heap::unlimited;
  collect_garbage(*state->thread);
  EXPECT_LT(oversized->stack_size(), 1000U);
  EXPECT_EQ(fault_of(*state), "");
}

TEST(Verifier, FindsAMissingBarrier) {
  const OwnedState state = new_state({});
  Table* table = new_table(*state, 1);
  const Rooted rooted(*state, table);
  state->collector.set_mode(CollectorMode::generational);
  table->set_item_without_barrier(0, new_table(*state));
  EXPECT_EQ(fault_of(*state), "a table was given an unmarked object without a barrier");
  state->write_barrier(*table);
  EXPECT_EQ(fault_of(*state), "");
}

TEST(Verifier, FindsADanglingReference) {
  const OwnedState state = new_state({});
  Rooted late(*state, {});
  Table* table = new_table(*state);
  state->collector.collect_fully();
  late.value = table;
  EXPECT_EQ(fault_of(*state), "the state refers to a freed object");
}

TEST(Verifier, FindsATagThatDoesNotFitItsObject) {
  const OwnedState state = new_state({});
  state->registry->set_integer(*state, 3, Value(state->globals().bits, Tag::closure));
  EXPECT_EQ(fault_of(*state), "a table refers to an object of the wrong kind");
}

TEST(Verifier, FindsALinkThatWasLeftBehind) {
  const OwnedState state = new_state({});
  Thread& thread = *state->thread;
  thread.push(new_native_function(*state, nullptr));
  Link(Link::Kind::recorded).store_in(thread.top[-1]);
  EXPECT_EQ(fault_of(*state), "a thread has a link that no frame owns");
  --thread.top;
  EXPECT_EQ(fault_of(*state), "a thread has a link above its top");
}

}  // namespace
}  // namespace perigee::test
