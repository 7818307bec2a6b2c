// Adds nodes to a graph along a Path, and optimizes as it goes: it folds constants, reuses what has been computed,
// loaded or checked already, writes stack slots only when it must, and allocates an object only once it escapes.
// It knows the stack and the objects' layouts, but no instruction.
#pragma once

#include <functional>
#include <initializer_list>

#include "vm/jit/builder/path.h"
#include "vm/jit/code.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

struct Check {
  Check operator!() const { return {{test.relation, !test.is_negated}, left, right}; }

  Test test;
  Node* left;
  Node* right;
};

inline Check is_equal(Node* left, Node* right) { return {{Relation::equal}, left, right}; }
inline Check is_less(Node* left, Node* right) { return {{Relation::less}, left, right}; }
inline Check is_below(Node* left, Node* right) { return {{Relation::below}, left, right}; }
inline Check are_disjoint(Node* left, Node* right) { return {{Relation::disjoint}, left, right}; }

struct Address {
  Node* start;
  std::int64_t offset = 0;
  Node* index = nullptr;
  std::uint8_t scale = 1;
};

// The tag of the Value at an address.
inline Address tag_in(Address value) {
  value.offset += offsetof(Value, tag);
  return value;
}

// Thrown when a guard can never hold. The path has ended in an exit.
struct DeadEnd {};

// A callable that is used before the call that it was passed to returns.
template <typename... Arguments>
class Callback {
 public:
  template <typename Callable>
  Callback(const Callable& callable)
      : callable_(&callable),
        invoke_([](const void* each, Arguments... arguments) { (*static_cast<const Callable*>(each))(arguments...); }) {
  }

  void operator()(Arguments... arguments) const { invoke_(callable_, arguments...); }

 private:
  const void* callable_;
  void (*invoke_)(const void*, Arguments...);
};

inline std::optional<Tag> tag_of(const Node* tag) {
  return tag != nullptr && tag->is_constant() ? std::optional(static_cast<Tag>(tag->value)) : std::nullopt;
}

class Emitter {
 public:
  Emitter(State& runtime, Graph& built, Code& compiled);

  // Values (emitter_values.cpp).

  Node* constant(std::int64_t value);
  Node* constant(Tag tag) { return constant(static_cast<std::int64_t>(tag)); }
  Node* float_constant(double value);
  template <typename T>
  Node* address_constant(T* address) {
    return constant(reinterpret_cast<std::intptr_t>(address));
  }
  // The code is discarded when the object dies. It may be null.
  Node* object_constant(Object* object);
  Boxed constant_value(Value value);
  // Each is a node of its own, which remembers whether it has been stored.
  Node* link_constant(Link link);

  Node* compute(Op op, Node* left, Node* right = nullptr);
  Node* compute(Op op, Node* left, std::int64_t right) { return compute(op, left, constant(right)); }
  Node* address(Address address);
  Node* select(Check check, Node* if_true, Node* if_false);
  Node* as_word(Node* payload);
  Node* as_float(Node* payload);
  // False if the payload is known to be of another type. Such a pair can only be on a path that is never taken.
  [[nodiscard]] bool fits(Tag tag, const Node* payload) const;
  Node* payload_word(Boxed value) { return value.payload != nullptr ? as_word(real(value.payload)) : constant(0); }

  // Memory (emitter_memory.cpp).

  Node* load(Address address, Width width, Aliases aliases, Rep rep = Rep::word);
  Node* load_payload(Address address, Aliases aliases, const Node* tag);
  void store(Address address, Width width, Aliases aliases, Node* value);
  // For memory that may change at any time.
  Node* load_afresh(Address address, Width width = Width::word, Rep rep = Rep::word);
  void store_plainly(Address address, Node* value, Width width = Width::word);
  void clobber(Aliases aliases);
  Address in_state(const void* member) const;

  // The classes of the tags and of the payloads under a key.
  std::pair<Aliases, Aliases> aliases_of(const String* key);

  Node* metamethods_of(Node* metatable);
  // Of a short one.
  Node* hash_of_string(Node* string);
  // The key is not a long string.
  Node* find_entry(Node* part, Tag key_tag, Node* key);
  void write_barrier(Node* owner, Boxed value);
  // Stores State::helper_place, if there is a profiler.
  void note_helper_place(std::uint32_t number);

  template <typename Result, typename... Parameters>
  Node* call_helper(Result (*helper)(State&, Parameters...) noexcept, std::initializer_list<Node*> arguments) {
    const Rep rep = std::is_void_v<Result> ? Rep::none : std::is_same_v<Result, double> ? Rep::floating : Rep::word;
    note_helper_place(place);
    Node* node = append(Op::call_helper, rep, arguments);
    node->value = reinterpret_cast<std::intptr_t>(helper);
    note_helper_place(0);
    return node;
  }

  // The stack (emitter_stack.cpp).

  Slot& slot(int index) {
    if (index >= std::ssize(path.slots)) add_slots(index + 1);
    return path.slots[index];
  }
  Address address_of_slot(int index) const;
  Node* read_tag(int index);
  Node* read_payload(int index);
  Boxed read(int index);
  void write(int index, Boxed value);
  void copy(int to, int from);
  // Nothing will read it again.
  void discard(int index);
  void discard_from(int first);
  // Something else may have written it.
  void forget(int index);
  void forget_open_slots();
  void store_slot(int index);
  void store_all();
  void set_list_end(int end);

  // Control (emitter_control.cpp).

  // For a metatable. Unlike an equality, this never turns the node, which a Lua value may share, into a null constant.
  Check is_null(Node* pointer) { return is_below(pointer, constant(1)); }
  std::optional<bool> decide(Check check);
  void guard(Check check, ExitReason reason = ExitReason::wrong_guess);
  // The check is known to hold from here on.
  void assume(Check check);
  // Exits if the State needs attention.
  void poll(ExitReason reason);
  Node* count_down(std::size_t counter, ExitReason reason);
  static void remove_count_down(Node* node);
  void exit(ExitReason reason);
  void move_to(Position position);
  // What a node or a value has been found to be since this instruction began.
  Node* current(Node* node) const;
  Boxed current(Boxed value) const;

  // Runs `taken` on the path where the check holds, which it must end or take, and goes on where it does not. False if
  // there is no such path. `share` is how likely the check is to hold.
  [[nodiscard]] bool when(Check check, Callback<> taken, float share = 0.5F);
  [[nodiscard]] bool rarely(Check check, Callback<> taken) { return when(check, taken, 0); }
  // Runs `build`, which may meet a dead end.
  void attempt(Callback<> build);

  Path take_path() { return std::exchange(path, Path(pool)); }
  // `work` must not meet a dead end.
  template <typename Work>
  void on_path(Path& other, Work work) {
    std::swap(path, other);
    work();
    std::swap(path, other);
  }
  Node* finish_block(Op op, std::initializer_list<Node*> inputs = {});
  static void connect(Block* from, Block* to);

  // Hands the machine over to `handler`, with everything stored. When it comes back, only constants are known.
  Node* hand_over(Op op, Node* handler, int base, Detour& detour);

  // Joining paths (emitter_merges.cpp).

  // Goes on with all of them. False if there are none.
  [[nodiscard]] bool merge(List<Path> paths);
  Node* add_phi(Block* block, Rep rep, std::size_t input_count);
  // Ends the loops beyond the first `depth`, as far as the record of changes goes.
  static void leave_loops(Path& leaving, std::size_t depth);

  // Virtual objects (emitter_objects.cpp).

  Node* add_object(VirtualObject object);
  // Null if the payload is not a virtual object, or no longer one.
  const VirtualObject* find_object(const Node* payload) const;
  // A copy that takes the object's place on this path.
  VirtualObject& edit_object(const Node* payload);
  // The payload, allocated if it was virtual.
  Node* real(Node* payload);
  Boxed real(Boxed value) { return {value.tag, value.payload != nullptr ? real(value.payload) : nullptr}; }
  // Whether there is an object, among the nodes from that id on, that no path has allocated.
  [[nodiscard]] bool has_object_never_made(std::size_t first_node) const;
  // Makes every object real that a slot has.
  void allocate_all();
  void drop_unreachable_objects();
  // Adds the virtual objects that the payload is or leads to.
  void collect_objects(const Node* payload, List<VirtualObject*>& found) const;

  State& state;
  Graph& graph;
  Code& code;
  mutable Pool pool;  // for all that the graph does not keep
  Path path;
  std::uint32_t place = 0;                // of the nodes that are added
  std::vector<const String*> known_keys;  // see aliases_of
  // Told of an object that is changed or allocated.
  std::function<void(const Node* identity)> on_object_changed;

 private:
  Node* append(Op op, Rep rep, std::initializer_list<Node*> inputs) {
    return append(op, rep, std::span(inputs.begin(), inputs.size()));
  }
  Node* append(Op op, Rep rep, std::span<Node* const> inputs);
  Node* append_access(Op op, Rep rep, Address address, Width width, Node* value = nullptr);
  void add_slots(int count);
  Node* simplify(Op op, Node* left, Node* right);
  static Address simplified(Address address);

  Node* recall(const Fact::Question& question) const;
  void remember(const Fact::Question& question, Node* answer, Aliases aliases = memory::constant);
  void know(Address address, Width width, Aliases aliases, Node* value);
  void substitute(Node* old_node, Node* new_node);

  FrameState* frame_state(ExitReason reason);
  Changes* changes() { return path.changes.empty() ? nullptr : &path.changes.back(); }

  List<VirtualObject*> reachable_objects() const;
  Node* allocate(const VirtualObject& object, std::vector<std::pair<Node*, Node*>>& made);
  void initialize(const VirtualObject& object, Node* table);

  bool settle_objects(List<Path>& paths);
  void add_phis(List<Path>& paths, std::span<const int> indexes, List<Slot>& merged, Block* block);

  Node* state_node_;
  Node* base_node_;
  std::array<Node*, 32> small_words_{};
  Map<std::int64_t, Node*> words_;
  Map<std::int64_t, Node*> floats_;

  std::uint32_t fact_count_ = 0;
};

}  // namespace perigee::jit
