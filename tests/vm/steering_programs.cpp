#include "tests/vm/steering_programs.h"

#include <array>
#include <random>
#include <string_view>

#include "compiler/dialect/collector.h"

namespace perigee::test {
namespace {

constexpr std::size_t frame_count = 400;
constexpr std::size_t bytes_for_a_frame = 40'000;

// A statement for a loop over `i`, with `id` a new number in each turn.
struct Littering {
  std::string_view statement;
  std::size_t bytes;
};

constexpr auto litterings = std::to_array<Littering>({
    {"last = { i, id }", 80},
    {"last = 'text ' .. id", 60},
    {"last = ('x'):rep(3000) .. id", 6000},
    {"last = function() return i end", 80},
    {"last = coroutine.wrap(function(x) coroutine.yield(x) end) last(i)", 600},
    {"world[id % #world + 1] = { id % #world + 1 }", 80},
    {"by_value['id' .. id] = {}", 160},
    {"by_value[id] = { id }", 120},
    {"by_key[{}] = 'id' .. id", 160},
    {"local key = {} by_key[key] = { key }", 160},
    {"by_both[{}], by_both['id' .. id] = i, {}", 240},
    {"recent['id' .. id], recent['id' .. id - 50] = {}, nil if i == 1 then recent = {} end", 200},
    {"made = made + 1 setmetatable({}, guard)", 64},
    {"made = made + 1 by_key[setmetatable({}, guard)] = i", 120},
});

// A file weighs on the collector about as much as this many bytes.
constexpr std::size_t bytes_for_a_file = 10'000;
constexpr auto file_statements = std::to_array<std::string_view>({
    "assert(io.open('/dev/null'))",
    "io.lines('/dev/null')",
    "io.input('/dev/null')",
    "by_value.file = assert(io.open('/dev/null', 'w')):write(id)",
});

constexpr std::string_view opening = R"(
local function weak(mode) return setmetatable({}, { __mode = mode }) end
by_key, by_value, by_both, recent, world = weak "k", weak "v", weak "kv", {}, {}
made, finalized, id = 0, 0, 0
guard = { __gc = function() finalized = finalized + 1 end }
for i = 1, WORLD do world[i] = { i } end
by_key[world], by_value.world = { "kept" }, world
)";

constexpr std::string_view ending = R"(
for i, item in ipairs(world) do assert(item[1] == i) end
assert(by_key[world][1] == "kept" and by_value.world == world, "a live entry was lost")
assert(made - finalized <= math.max(made // 2, 20000), "finalizers fall behind")
)";

class Generator {
 public:
  Generator(std::uint32_t seed, const Dialect& dialect)
      : random_(seed), has_modes_(rule::has_generational_mode(dialect)) {}

  SteeringProgram generate() {
    program_.setup = opening;
    program_.setup.replace(opening.find("WORLD"), 5, number(pick<std::size_t>({10, 1000, 10'000})));
    for (int count = below(3); count > 0; --count) program_.setup += tuning() + '\n';

    add("for frame = 1, " + number(frame_count) + " do");
    const int style = below(5);
    const bool steps_by_hand = style == 0;
    if (steps_by_hand || style == 1) add("  collectgarbage('stop')");
    const int kinds = 1 + below(3);
    for (int kind = 0; kind < kinds; ++kind) add_litter(bytes_for_a_frame / kinds);
    if (style == 1 || style == 2) add("  collectgarbage('restart')");
    if (!steps_by_hand && below(2) == 0) add_files();
    if (steps_by_hand) add_step(pick<std::size_t>({2, 4, 16}) * bytes_for_a_frame / 1024);
    for (int count = below(3); count > 0; --count) add_request();
    add("end");
    program_.frames += ending;
    return program_;
  }

 private:
  int below(std::size_t limit) { return static_cast<int>(random_() % limit); }
  template <typename T>
  T pick(std::initializer_list<T> items) {
    return items.begin()[below(items.size())];
  }
  static std::string number(std::size_t value) { return std::to_string(value); }
  void add(const std::string& line) { program_.frames += line + '\n'; }

  std::string tuning() {
    const std::string pause = pick<const char*>({"0", "50", "100", "120", "150", "200"});
    const std::string multiplier = pick<const char*>({"100", "200", "400", "1000"});
    switch (below(has_modes_ ? 4 : 2)) {
      case 0: return "collectgarbage('setpause', " + pause + ")";
      case 1: return "collectgarbage('setstepmul', " + multiplier + ")";
      case 2: return "collectgarbage('incremental', " + pause + ", " + multiplier + ", " + number(below(16)) + ")";
      default: return "collectgarbage('generational', " + number(below(51)) + ", " + number(below(101)) + ")";
    }
  }

  void add_litter(std::size_t bytes) {
    const Littering& littering = litterings[below(litterings.size())];
    add("  for i = 1, " + number(bytes / littering.bytes) + " do id = id + 1 " + std::string(littering.statement) +
        " end");
    program_.garbage_bytes += bytes * frame_count;
  }

  void add_files() {
    add("  " + std::string(file_statements[below(file_statements.size())]));
    program_.garbage_bytes += bytes_for_a_file * frame_count;
  }

  void add_step(std::size_t kilobytes) {
    add("  collectgarbage('step', " + number(kilobytes) + ")");
    program_.garbage_bytes += kilobytes * 1024 * frame_count;
  }

  void add_request() {
    const int kind = below(5);
    if (kind == 0) return add("  assert(collectgarbage('count') > 0 and collectgarbage('isrunning') ~= nil)");
    if (kind == 1) return add_step(pick<std::size_t>({1, 4, 32}));
    const auto period = pick<std::size_t>({20, 70, 150});
    const std::string request = kind == 2 ? tuning() : kind == 3 ? "collectgarbage('step')" : "collectgarbage()";
    add("  if frame % " + number(period) + " == 0 then " + request + " end");
    program_.collections_asked_for += frame_count / period;
  }

  std::mt19937 random_;
  bool has_modes_;
  SteeringProgram program_;
};

}  // namespace

SteeringProgram generate_steering_program(std::uint32_t seed, const Dialect& dialect) {
  return Generator(seed, dialect).generate();
}

}  // namespace perigee::test
