// What the samples of a run add up to: a tree of calls, and a count for each line. It holds nothing of the state's, so
// the collector may free the functions that it describes.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace perigee {
class Frame;
struct Function;
struct Instruction;
struct Thread;
}  // namespace perigee

namespace perigee::tools {

// Milliseconds of processor time.
using Ticks = std::uint64_t;

// Its texts are printable UTF-8.
struct ProfiledFunction {
  [[nodiscard]] bool is_lua() const { return !file.empty(); }
  // "name (file:line)", or only the name.
  [[nodiscard]] std::string label() const;

  std::string name;
  std::string file = {};
  int line = 0;  // 0 for a main chunk
};

// A function, as called by way of one chain of callers.
struct CallNode {
  std::size_t function = 0;
  std::size_t caller = 0;                           // a node, always an earlier one
  std::map<std::size_t, std::size_t> callees = {};  // from functions to nodes
  Ticks own = 0;
  Ticks total = 0;
};

class Profile {
 public:
  // A sample looks at no more frames than these, the newest, so its cost has a bound.
  static constexpr int deepest_sample = 200;
  // The node under all others, and its function.
  static constexpr std::size_t root = 0;

  Profile();

  // See State::number_place.
  std::uint32_t number_place(std::uint32_t inlined_at, const Function& function, Instruction* pc);

  // Charges the calls that are active in `thread`, and in the threads that wait for it. If the tick came at a `place`
  // in compiled code, that stands for the frames from the code's own on.
  void add_sample(Thread& thread, std::uint32_t place, Ticks ticks);

  [[nodiscard]] Ticks total() const { return nodes[root].total; }

  std::vector<ProfiledFunction> functions;
  std::vector<CallNode> nodes;
  // By function and line. A builtin's time counts for the line that called it.
  std::map<std::pair<std::size_t, int>, Ticks> lines;

 private:
  // A Lua function is known by its place and size, since its address may be used again.
  using Identity = std::tuple<std::uintptr_t, std::uintptr_t, std::size_t, std::string>;

  struct Place {
    friend auto operator<=>(const Place&, const Place&) = default;

    std::uint32_t inlined_at;
    std::size_t function;
    int line;
  };

  std::size_t function_of(const Frame& frame);
  std::size_t function_of(const Function& function);
  template <typename Describer>
  std::size_t find_or_add(Identity identity, Describer describe);
  std::optional<Frame> frame_of(Thread& thread, std::uint32_t place);
  void add_stack(const std::vector<std::size_t>& newest_first, Ticks ticks);

  std::map<Identity, std::size_t> known_functions_;
  std::vector<Place> places_;  // by number
  std::map<Place, std::uint32_t> place_numbers_;
};

}  // namespace perigee::tools
