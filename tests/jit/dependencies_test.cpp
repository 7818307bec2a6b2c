// The builder only reads the heap, and installation checks what the code assumes.
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <map>
#include <vector>

#include "compiler/codegen/compile.h"
#include "tests/vm/running.h"
#include "vm/jit/code/code.h"
#include "vm/jit/jit.h"
#include "vm/runtime/calls.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/library.h"

namespace perigee::jit::test {
namespace {

using perigee::test::run;

// An allocator that can tell whether any byte of the blocks that it has given out has changed.
class RecordedMemory {
 public:
  Allocator allocator() { return {allocate, this}; }

  void take_snapshot() {
    snapshot_.clear();
    for (const auto& [block, size] : sizes_) snapshot_[block] = bytes_of(block, size);
  }

  // Except in the State, which has the counters of the compiler's own memory.
  [[nodiscard]] bool has_changed(const State& state) const {
    const auto* state_start = reinterpret_cast<const char*>(&state);
    return std::ranges::any_of(snapshot_, [&](const auto& each) {
      const auto& [block, bytes] = each;
      if (state_start >= block && state_start < block + bytes.size()) return false;
      return !sizes_.contains(block) || bytes_of(block, bytes.size()) != bytes;
    });
  }

 private:
  // Free cells are poisoned under AddressSanitizer.
  [[gnu::no_sanitize_address]] static std::vector<char> bytes_of(const volatile char* block, std::size_t size) {
    std::vector<char> bytes(size);
    for (char& byte : bytes) byte = *block++;
    return bytes;
  }

  static void* allocate(void* context, void* block, std::size_t old_size, std::size_t new_size) {
    auto& sizes = static_cast<RecordedMemory*>(context)->sizes_;
    sizes.erase(static_cast<char*>(block));
    auto* resized = static_cast<char*>(system_allocate(nullptr, block, old_size, new_size));
    if (resized != nullptr) sizes[resized] = new_size;
    return resized;
  }

  std::map<char*, std::size_t> sizes_;
  std::map<char*, std::vector<char>> snapshot_;
};

OwnedState state_with_hook(const std::function<void(Phase, const Code&)>& on_phase, Allocator allocator = {}) {
  OwnedState state = new_state({.compile = perigee::compile, .allocator = allocator, .allows_jit = false});
  install(*state, {.verifies = true, .on_phase = on_phase});
  const Builtin open = [](Call call) {
    open_libraries(call.thread());
    return call.result();
  };
  EXPECT_EQ(run_protected(*state->thread, open, nullptr), Status::ok);
  return state;
}

Table& global_table(State& state, std::string_view name) {
  return *get_named(state, state.globals().as_table(), name).as_table();
}

// Its loop needs new watches on a class with a shape and on one that is a dictionary, constant fields and upvalues, a
// store to a field that it also reads, shapes with their slots in the cell and outside it, a closure and `table.pack`.
constexpr const char* many_dependencies = R"(
  Class = { count = 0 }
  Class.__index = Class
  function Class:area() return self.w * self.h end
  Wide = {}
  for i = 1, 100 do Wide["key" .. i] = i end
  Wide.__index = Wide
  local scale, fixed, wide = 2, setmetatable({}, Class), setmetatable({}, Wide)
  local function work(n)
    local sum = 0
    for i = 1, n do
      local box = setmetatable({ w = 2, h = 3 }, Class)
      box.extra = i
      local get = function() return scale end
      Class.count = fixed.count + 1
      sum = sum + box:area() * get() + wide.key7 + table.pack(i, i).n
      Wide.key7 = 7
    end
    return sum
  end
  return work(30000), Class.count)";

TEST(Dependencies, TheHeapStaysAsItIsUntilTheCodeIsInstalled) {
  RecordedMemory memory;
  OwnedState state;
  int compilations = 0;
  std::size_t bytes_in_use = 0;
  const auto compare = [&](Phase phase, const Code& code) {
    if (phase == Phase::building) {
      bytes_in_use = state->bytes_in_use();
      return memory.take_snapshot();
    }
    EXPECT_FALSE(memory.has_changed(*state));
    EXPECT_EQ(state->bytes_in_use(), bytes_in_use);
    if (!code.is_osr || ++compilations > 1) return;
    EXPECT_EQ(global_table(*state, "Class").shape->watch, nullptr);
    EXPECT_TRUE(global_table(*state, "Wide").shape->is_dictionary);
  };
  state = state_with_hook(compare, memory.allocator());
  EXPECT_EQ(run(*state, many_dependencies), "630000 30000");
  EXPECT_EQ(compilations, 2);  // of the loop: the first has folded fields that it stores to, and is refused
  EXPECT_NE(global_table(*state, "Class").shape->watch, nullptr);
  EXPECT_NE(global_table(*state, "Wide").shape->watch, nullptr);
  EXPECT_TRUE(memory.has_changed(*state));
}

// Runs a loop around `step`, and makes a change between the building and the installation of its first code. `step` is
// 1 before that and 2 after it, so code that was installed all the same would go on adding 1.
void expect_change_to_be_seen(const std::string& setup, const std::string& step,
                              const std::function<void(State&)>& change) {
  OwnedState state;
  int compilations = 0;
  state = state_with_hook([&](Phase phase, const Code&) {
    if (phase == Phase::installing && ++compilations == 1) change(*state);
  });
  const std::string loop = "local last for i = 1, 300000 do last = " + step + " end return last";
  EXPECT_EQ(run(*state, setup + " return ((function() " + loop + " end)())"), "2");
  EXPECT_EQ(compilations, 2);
}

void set_named(State& state, Table& table, std::string_view name, Value value) {
  table.set_field(state, state.strings.intern(name), value);
}

TEST(Dependencies, CodeIsRefusedIfAConstantFieldHasChanged) {
  expect_change_to_be_seen(
      "Class = { x = 1 } local object = setmetatable({}, { __index = Class })", "object.x",
      [](State& state) { set_named(state, global_table(state, "Class"), "x", Value::integer(2)); });
}

TEST(Dependencies, CodeIsRefusedIfAnAbsentKeyHasAppeared) {
  expect_change_to_be_seen(
      "Class = {} local object = setmetatable({}, { __index = Class })", "object.x or 1",
      [](State& state) { set_named(state, global_table(state, "Class"), "x", Value::integer(2)); });
}

TEST(Dependencies, CodeIsRefusedIfAClassHasAnotherMetatable) {
  expect_change_to_be_seen(
      "Class, Meta = {}, { __index = { x = 2 } } local object = setmetatable({}, { __index = Class })", "object.x or 1",
      [](State& state) { global_table(state, "Class").change_metatable(state, &global_table(state, "Meta")); });
}

TEST(Dependencies, CodeIsRefusedIfTheDebugLibraryHasChangedAnUpvalue) {
  expect_change_to_be_seen("local x = 1 function get() return x end", "x", [](State& state) {
    Upvalue& upvalue = *get_named(state, state.globals().as_table(), "get").as_closure()->upvalues()[0];
    *upvalue.location = Value::integer(2);
    upvalue.is_tampered = true;
  });
}

TEST(Dependencies, CodeIsRefusedIfAMetamethodHasComeIntoUse) {
  expect_change_to_be_seen(
      "Meta = {} local list = setmetatable({ 1 }, Meta) "
      "function two() return 2 end",
      "#list", [](State& state) {
        set_named(state, global_table(state, "Meta"), "__len", get_named(state, state.globals().as_table(), "two"));
      });
}

}  // namespace
}  // namespace perigee::jit::test
