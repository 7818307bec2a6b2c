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
struct Proto;
struct Thread;
}  // namespace perigee

namespace perigee::tools {

enum class Measure : std::uint8_t { time, allocations };

// Milliseconds of processor time, or bytes.
using Weight = std::uint64_t;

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
  Weight own = 0;
  Weight total = 0;
};

// The caller of a frame, which for a coroutine's first is the call that resumed it.
std::optional<Frame> caller_across_threads(const Frame& frame);

class Profile {
 public:
  // A sample looks at no more frames than these, the newest, so its cost has a bound.
  static constexpr int deepest_sample = 200;
  // The node under all others, and its function.
  static constexpr std::size_t root = 0;

  explicit Profile(Measure what);

  // See ProfilerHooks.
  std::uint32_t number_place(std::uint32_t inlined_at, const Function& function, Instruction* pc);

  // Charges `frame` at `line`, and its callers, also those in the threads that wait for its own.
  void charge_frame(const Frame& frame, int line, Weight weight);
  // Charges a place in compiled code and the calls that it is inlined at, and the callers of that code in `thread`.
  void charge_place(Thread& thread, std::uint32_t place, Weight weight);
  // For what no call can be found for.
  void charge_root(Weight weight) { add_stack({}, weight); }

  [[nodiscard]] Weight total() const { return nodes[root].total; }

  Measure measure;
  std::vector<ProfiledFunction> functions;
  std::vector<CallNode> nodes;
  // By function and line. A builtin's weight counts for the line that called it.
  std::map<std::pair<std::size_t, int>, Weight> lines;

 private:
  // A Lua function is known by its place and size, since its address may be used again.
  using Identity = std::tuple<std::uintptr_t, std::uintptr_t, std::size_t, std::string>;

  struct Place {
    friend auto operator<=>(const Place&, const Place&) = default;

    std::uint32_t inlined_at;
    std::size_t function;
    int line;
  };

  struct Call {
    std::size_t function;
    int line;
  };

  std::size_t function_of(const Frame& frame);
  std::size_t function_of(const Function& function);
  template <typename Describer>
  std::size_t find_or_add(Identity identity, Describer describe);
  std::optional<Frame> frame_of(Thread& thread, std::uint32_t place);
  void add_callers(std::optional<Frame> frame, const Proto* callee, std::vector<Call>& stack);
  void add_stack(const std::vector<Call>& newest_first, Weight weight);

  std::map<Identity, std::size_t> known_functions_;
  std::vector<Place> places_;  // by number
  std::map<Place, std::uint32_t> place_numbers_;
};

}  // namespace perigee::tools
