// Shapes, and tables against a plain model while the collector runs.
#include <gtest/gtest.h>

#include <map>
#include <random>

#include "tests/vm/running.h"
#include "vm/stdlib/library.h"

namespace perigee::test {
namespace {

Table* record(State& state, std::initializer_list<std::string_view> keys) {
  Table* table = new_table(state);
  for (const std::string_view key : keys) table->set_field(state, new_string(state, key), Value::integer(1));
  return table;
}

std::ptrdiff_t shape_count(const State& state) {
  return std::ranges::count_if(state.shapes.places(), [](const Shape* shape) { return shape != nullptr; });
}

TEST(Shapes, TablesShareOneIfTheyGotTheSameKeysInTheSameOrder) {
  const OwnedState state = new_state({});
  const Shape* shape = record(*state, {"x", "y"})->shape;
  EXPECT_EQ(record(*state, {"x", "y"})->shape, shape);
  EXPECT_NE(record(*state, {"y", "x"})->shape, shape);
  EXPECT_EQ(record(*state, {"x"})->shape, shape->parent);
}

TEST(Shapes, OneDoesNotFindTheKeysOfItsChildrenOrSiblings) {
  const OwnedState state = new_state({});
  const Shape* first = record(*state, {"x", "y"})->shape;
  const Shape* second = record(*state, {"x", "z"})->shape;
  EXPECT_EQ(first->find(new_string(*state, "y")), 1);
  EXPECT_EQ(second->find(new_string(*state, "z")), 1);
  EXPECT_EQ(second->find(new_string(*state, "y")), no_slot);
  EXPECT_EQ(first->parent->find(new_string(*state, "y")), no_slot);
}

TEST(Shapes, OneKnowsItsMetamethods) {
  const OwnedState state = new_state({});
  const Shape* shape = record(*state, {"name", "__index", "__other", "__add"})->shape;
  EXPECT_EQ(shape->metamethods, bit_of(Metamethod::index) | bit_of(Metamethod::add));
  EXPECT_EQ(shape->index_slot, 1);
}

TEST(Shapes, ATableWithTooManyKeysBecomesADictionaryInTheSameOrder) {
  for (const auto& [origin, most_keys] : {std::pair(KeyOrigin::constant, most_slots), {KeyOrigin::computed, 32}}) {
    const OwnedState state = new_state({});
    Table* table = new_table(*state);
    for (int count = 1; count <= 300; ++count) {
      table->set_field(*state, new_string(*state, "k" + std::to_string(count)), Value::integer(count), origin);
      ASSERT_EQ(table->shape->is_dictionary, count > most_keys) << count;
    }
    KeyValue entry;
    int count = 0;
    for (std::size_t position = 0; table->next(position, entry);) ASSERT_EQ(entry.value.as_integer(), ++count);
    EXPECT_EQ(count, 300);
  }
}

TEST(Shapes, UnusedOnesAreCollected) {
  const OwnedState state = new_state({});
  const Rooted kept(*state, record(*state, {"a", "b"}));
  const std::ptrdiff_t before = shape_count(*state);
  for (int index = 0; index < 1000; ++index) record(*state, {"a", "k" + std::to_string(index), "c"});
  EXPECT_EQ(shape_count(*state), before + 2000);
  state->collector.collect_fully();
  EXPECT_EQ(shape_count(*state), before);
  EXPECT_EQ(record(*state, {"a", "b"})->shape, kept.value.as_table()->shape);
}

// Keys are numbered, and values are tables that hold a number, so that a missing barrier shows.
class ModelledTable {
 public:
  explicit ModelledTable(State& state) : state_(state), table_(state, new_table(state)) {}

  void set(std::int64_t key, std::optional<std::int64_t> value) {
    Value boxed;
    if (value) {
      boxed = new_table(state_, 1);
      boxed.as_table()->set_integer(state_, 1, Value::integer(*value));
      model_[key] = *value;
    } else {
      model_.erase(key);
    }
    table().set(state_, key_for(key), boxed);
  }

  void expect_agreement() {
    for (const auto& [key, value] : model_) {
      const Value found = table().get(key_for(key));
      ASSERT_TRUE(found.is_table()) << key;
      ASSERT_EQ(found.as_table()->get_integer(1).as_integer(), value) << key;
    }
    std::size_t count = 0;
    KeyValue entry;
    for (std::size_t position = 0; table().next(position, entry); ++count) {
      ASSERT_EQ(table().position_after(entry.key), position);
    }
    ASSERT_EQ(count, model_.size());
    const std::int64_t length = table().length(state_);
    ASSERT_TRUE((length == 0 || model_.contains(length)) && !model_.contains(length + 1)) << length;
    ASSERT_EQ(fault_of(state_), "");
  }

 private:
  [[nodiscard]] Table& table() const { return *table_.value.as_table(); }

  // Those from 0 up are integers, sometimes written as floats.
  Value key_for(std::int64_t number) {
    if (number >= 0) return ++turn_ % 5 == 0 ? Value::floating(static_cast<double>(number)) : Value::integer(number);
    switch (-number % 4) {
      case 0: return new_string(state_, "key" + std::to_string(number));
      case 1: return new_string(state_, std::string(50, 'k') + std::to_string(number));
      case 2: return Value::floating(static_cast<double>(number) + 0.5);
      default: return Value::integer(number * (std::int64_t{1} << 32));
    }
  }

  State& state_;
  Rooted table_;
  std::map<std::int64_t, std::int64_t> model_;
  int turn_ = 0;
};

TEST(Tables, RunsOfStoresAndRemovalsAgreeWithAModel) {
  for (unsigned seed = 0; seed < 16; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto below = [&](std::int64_t limit) { return static_cast<std::int64_t>(random() % limit); };
    const OwnedState state = new_state({});
    state->collector.set_mode(seed % 2 == 0 ? CollectorMode::incremental : CollectorMode::generational);
    state->collector.tuning.step_size = 6;
    ModelledTable table(*state);
    // The largest reach makes tables that are traced in slices.
    const std::int64_t reach = seed < 14 ? 4 << seed / 2 : 5000;
    for (int run = 0; run < (seed < 14 ? 40 : 14); ++run) {
      const std::int64_t step = std::array{1, 1, 1, -1, -1, 3, -4, 64}[below(8)];
      const bool removes = below(3) == 0;
      std::int64_t key = below(2) == 0 ? 1 : below(2 * reach) - reach / 2;
      for (std::int64_t left = 1 + below(reach); left > 0; --left, key += step) {
        table.set(key, removes ? std::nullopt : std::optional(below(1000)));
        if (below(reach / 4) == 0) state->collector.step(0);
      }
      ASSERT_NO_FATAL_FAILURE(table.expect_agreement());
    }
  }
}

TEST(Tables, AListEndsUpInTheArrayWhicheverWayItIsFilled) {
  const OwnedState state = new_state({});
  for (const bool is_backward : {false, true}) {
    Table* table = new_table(*state);
    for (int key = 1; key <= 1000; ++key) table->set_integer(*state, is_backward ? 1001 - key : key, Value::integer(0));
    EXPECT_EQ(table->array_capacity, 1024U);
    EXPECT_EQ(table->length(*state), 1000);
  }
}

// The table that `make` gives once its site has seen enough of them.
const Table& late_table(State& state, const char* definition) {
  EXPECT_EQ(run(state, std::string(definition) + " for _ = 1, 20 do made = make(3) end"), "");
  return *get_named(state, state.globals().as_table(), "made").as_table();
}

TEST(TableSites, ANodeOfATreeGetsRoomForItsChildren) {
  const OwnedState state = state_with_libraries();
  const Table& root = late_table(*state, R"(
    function make(depth)
      if depth == 0 then return true end
      local node = {}
      for i = 1, 3 do node[i] = make(depth - 1) end
      return node
    end)");
  EXPECT_TRUE(root.owns_cell_of(root.array));
}

TEST(TableSites, ALongListGetsNoRoomThatItWouldOutgrow) {
  const OwnedState state = state_with_libraries();
  const Table& list = late_table(*state, "function make() local t = {} for i = 1, 200 do t[i] = i end return t end");
  EXPECT_EQ(Page::size_of_cell(&list), sizeof(Table));
}

TEST(Tables, FieldsThatOutgrowTheCellGetAsMuchRoomAsTheLatestTableOfTheShapeTook) {
  const OwnedState state = new_state({});
  const auto capacity_after = [&](std::string_view keys) {
    Table* table = new_table(*state, 0, 5);
    for (const char key : keys) table->set_field(*state, state->strings.of_character(key), Value::integer(1));
    return table->slot_capacity;
  };
  EXPECT_EQ(capacity_after("abcdefg"), 12);  // first 6, with nothing to go by, and then twice that
  EXPECT_EQ(capacity_after("abcdefg"), 7);
}

TEST(Tables, AQueueNeedsConstantMemoryWithoutACollection) {
  const OwnedState state = new_state({});
  Table* queue = new_table(*state);
  const std::size_t before = state->bytes_in_use();
  for (int tail = 1; tail < 200'000; ++tail) {
    queue->set_integer(*state, tail, Value::integer(0));
    queue->set_integer(*state, tail - 3, {});
  }
  EXPECT_LT(state->bytes_in_use() - before, 4096U);
}

TEST(Tables, KeysThatDifferInFewBitsSpreadOverTheBuckets) {
  constexpr std::uint32_t count = 4096;
  constexpr std::uint32_t capacity = count / HashPart::buckets_per_entry;
  std::vector<std::uint64_t> storage(HashPart::size_for(capacity) / sizeof(std::uint64_t));
  choose_hash_seed();
  const auto* part = new (storage.data()) HashPart(capacity);
  for (int shift = 0; shift <= 52; ++shift) {
    std::vector<int> loads(count);
    for (std::uint64_t key = 0; key < count; ++key) ++loads[part->hash_bits(key << shift) % count];
    EXPECT_LE(std::ranges::max(loads), 12) << shift;
  }
}

}  // namespace
}  // namespace perigee::test
