// Turns instructions into nodes, guided by their feedback. A call that is inlined is translated in place, in a frame
// of its own that lies on the stack just where the interpreter would put it.
//
// Each instruction is translated on the emitter's path, and ends that path: with go_to, with a return, or in an exit.
// Its guards come before anything that it changes, because an exit runs the whole instruction again. Whatever has no
// translation, or has behaved too erratically for one, becomes a detour through the interpreter.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "vm/jit/builder/builder.h"
#include "vm/jit/builder/emitter.h"
#include "vm/jit/builder/loops.h"

namespace perigee::jit {

// What carries over from one attempt at a graph to the next.
struct Knowledge {
  std::map<std::pair<std::uint64_t, int>, LoopKnowledge> loops;  // by the frame's identity and the head
  std::vector<const String*> keys;
};

// A stack always has this much room above its top, also after it has been shrunk under a waiting frame.
inline constexpr int most_inlined_slots = 250;

class Translator : private Emitter {
 public:
  Translator(State& runtime, Graph& built, Code& compiled, const BuildOptions& options, Knowledge& knowledge);

  // False if the graph was built on a belief that has turned out wrong.
  bool run();

 private:
  struct Frame {
    Profile& profile;
    int base;
    int result_slot;              // where its true link is; below `base - 1` for a vararg function
    Frame* caller = nullptr;      // null if it returns for real
    Instruction* call = nullptr;  // the caller's instruction
    bool may_close_variables = false;
    std::uint64_t identity = 0;  // of the chain of calls that leads here
    int depth = 0;
    std::uint32_t inlined_at = 0;     // the place of the call, if there is a profiler
    Map<int, List<Path>> waiting;     // by the index of the instruction that they have come to
    std::map<int, Loop*> loops = {};  // those being built, by their heads
  };

  // Where an inlined call returns to.
  struct Origin {
    Frame* caller;
    Instruction* call;
  };

  // The flow of control (control_flow.cpp).
  void enter_root();
  void build_frame(Frame& frame, int first_index);
  void build_range(int from, int to, bool is_loop_body);
  void build_loop(int head, int end);
  void build_at(int index);
  void translate_on_path(int index);
  std::uint32_t place_of(const Frame& frame, Instruction* pc) const;
  void translate();
  void go_to(const Instruction* target);
  void wait_at(int index);
  void go_on() { go_to(pc_ + size_of(pc_->plain)); }
  void finish_with(Boxed result);
  bool is_worth_building(const Instruction* pc) const;
  void jump_if(Check check, const Instruction* taken, const Instruction* other);
  void finish_test(Check holds);
  void finish_test(bool holds);
  void detour();
  void leave_to_interpreter();

  // Values (values.cpp).
  int slot_at(std::uint32_t offset) const { return frame_->base + register_at(offset); }
  const Feedback& feedback() const { return frame_->profile.at(pc_); }
  Check has_tag(Node* tag, Tag expected) { return is_equal(tag, constant(expected)); }
  Check is_truthy(Node* tag) { return is_less(constant(Tag::false_value), tag); }
  Boxed integer(Node* payload) { return {constant(Tag::integer), payload}; }
  Boxed floating(Node* payload) { return {constant(Tag::floating), payload}; }
  Boxed boolean(Check check) { return {select(check, constant(Tag::true_value), constant(Tag::false_value))}; }
  Boxed nil() { return {constant(Tag::nil)}; }
  // What a slot may hold: its tag if that is known, and otherwise what has been seen.
  TagSet tags_in(int index, TagSet seen);
  Node* expect(int index, Tag tag);
  Node* expect_tag(Node* tag, TagSet seen);
  // Builds a case for each of the tags, and exits for any other. Each case must end its path.
  void for_each_tag(int index, TagSet tags, Callback<Boxed> build_case);
  Boxed load_value(Address address, std::pair<Aliases, Aliases> aliases, TagSet seen);
  void store_value(Address address, std::pair<Aliases, Aliases> aliases, Boxed value);
  Boxed helper_result(Node* payload, TagSet seen, bool may_decline);

  // Operators (arithmetic.cpp, comparisons.cpp).
  Boxed operand_constant();
  void translate_arithmetic();
  void translate_unary();
  void calculate(Metamethod operation, Boxed left, Boxed right);
  Node* calculate_integers(Metamethod operation, Node* left, Node* right);
  Node* calculate_floats(Metamethod operation, Node* left, Node* right);
  Node* divide_integers(Metamethod operation, Node* left, Node* right);
  Node* shift(Node* value, Node* distance, bool is_left);
  Node* to_float(Boxed number);
  Node* to_exact_float(Boxed number);
  Node* to_integer(Boxed number);
  void translate_concatenation();
  bool call_operator_metamethod(Boxed left, Boxed right);
  void translate_test();
  void translate_small_comparison();
  void translate_equality();
  void compare_by_metamethod();
  Check are_same_object(Node* one, Node* other);
  void compare_with_tag(Boxed known, int other_slot, TagSet other_tags);
  void translate_order();
  void compare_numbers(Opcode test, Boxed left, Boxed right);

  // Loops (for_loops.cpp).
  void translate_for_prepare();
  void translate_for_loop();
  std::optional<bool> expect_direction(Node* step, bool is_float);
  void translate_iterator_call();

  // `ipairs` and `pairs` (traversals.cpp).
  void step_through_list(Node* table);
  void step_through_table(Node* table);
  void step_through_array(Node* table, Callback<> give_up);
  void step_through_slots(Node* table, Callback<> give_up);
  void step_through_dictionary(Node* table, Callback<> give_up);
  void step_through_hash_part(Node* table, Callback<> give_up);
  void step_through_entries(Node* part, Callback<> give_up);
  std::pair<Boxed, Boxed> next_by_helper(Node* table, Boxed previous, Node* guess);
  Boxed expect_key(Boxed key);
  void finish_step(Boxed key, Boxed value);

  // The parts of a table.
  Node* shape_of(Node* table) { return load({table, offsetof(Table, shape)}, Width::word, memory::shape); }
  Node* slot_count_of(Node* shape) { return load({shape, offsetof(Shape, slot_count)}, Width::byte, memory::constant); }
  Node* hash_part_of(Node* table) { return load({table, offsetof(Table, hash)}, Width::word, memory::array); }
  Node* array_capacity_of(Node* table) {
    return load({table, offsetof(Table, array_capacity)}, Width::four, memory::array);
  }
  Check is_dictionary(Node* table) { return is_equal(shape_of(table), object_constant(state.shapes.dictionary)); }
  Check is_unwatched(Node* table) {
    return is_null(load({shape_of(table), offsetof(Shape, watch)}, Width::word, memory::constant));
  }

  // Fields (fields.cpp), and what is known of constant tables (constant_tables.cpp).
  void translate_get_field(Boxed object, String* key, Callback<Boxed> found);
  void get_own_field(Boxed object, Shape* shape, String* key, Callback<Boxed> found, List<Path>& missing);
  void get_inherited(Boxed object, String* key, Callback<Boxed> found);
  void get_through_metatable(Boxed object, Node* metatable, String* key, Callback<Boxed> found);
  void get_from_handler(Boxed object, Value handler, String* key, Callback<Boxed> found);
  void get_by_helper(Boxed object, Boxed key, Callback<Boxed> found);
  void translate_set_field(Boxed object, String* key);
  void set_in_shape(Node* table, Shape* shape, String* key, Boxed value);
  void add_field(Node* table, Shape* child, String* key, Boxed value);
  bool set_virtual_field(Node* table, String* key, Boxed value);
  void for_each_shape(Node* table, Callback<Shape*> build_case, Callback<> otherwise);
  Address slot_address(Node* table, Node* index);
  Address slot_address(Node* table, int index) { return slot_address(table, constant(index)); }
  Node* metatable_of(Node* table);
  void expect_no_metamethod(Node* table, Metamethod metamethod);
  void expect_lacking(Node* metatable, Metamethod metamethod);
  Boxed environment(int upvalue);

  Watch* watch(Table* table);
  std::optional<Value> constant_field(Table* table, String* key, bool starts_watching);
  std::optional<Value> constant_metamethod(Table* metatable, Metamethod metamethod);
  bool rely_on_structure(Table* table);
  void rely_on_shape(Table* table);
  void allow_store(Watch* watched, int index);

  // Fields by a search (any_shape.cpp).
  struct ShapeSearch {
    explicit ShapeSearch(Pool& pool) : absent(pool), unsure(pool) {}

    List<Path> absent;
    List<Path> unsure;
  };
  std::optional<Address> search_shape(Node* table, Node* key, ShapeSearch& search);
  Boxed load_field(Address slot, Node* key, TagSet seen);
  void get_from_any_shape(Node* table, Node* key, TagSet seen, Callback<Boxed> found, Callback<> if_absent,
                          Callback<> if_unsure);
  void get_by_computed_name(Node* table, Node* key, Callback<Boxed> found);
  void get_from_any_class(Boxed object, Node* metatable, String* key, Callback<Boxed> found);
  void set_in_any_shape(Node* table, Node* key, Boxed value);

  // Constructors (constructors.cpp).
  void translate_new_table();
  void translate_set_list();
  void set_list_in_array(int list, int count);

  // Items (items.cpp).
  void translate_get_index();
  void translate_set_index();
  void get_item(Node* table, Node* key, TagSet seen, bool may_be_outside, Callback<Boxed> found);
  bool note_if_nil(Node* table, Node* key, Boxed value);
  void set_item(Node* table, Node* key, Boxed value, bool may_be_outside, Callback<> done);
  bool inline_access_metamethod(Node* table, Boxed key);
  void set_by_helper(Node* table, Boxed key, Boxed value);
  void raw_set_by_helper(Node* table, Boxed key, Boxed value);
  bool is_whole_key(int index);
  void for_each_whole_key(int index, Callback<Node*> build_case);
  Check is_in_array(Node* table, Node* key);
  void expect_in_array(Node* table, Node* key);
  Address item_tag_address(Node* table, Node* key);
  Address item_address(Node* table, Node* key);
  Address length_guess_address(Node* table);
  Boxed load_item(Node* table, Node* key, TagSet seen);
  void store_item(Node* table, Node* key, Boxed value);
  bool has_no_holes(const VirtualObject& table);
  void with_length(Node* table, Callback<Node*> use);

  // Hash parts and dictionaries (hash_parts.cpp).
  static bool has_plain_hash(TagSet key_tags);
  Node* hash_part_for(Node* table, Boxed key, Callback<> if_none);
  void get_entry(Node* table, Boxed key, TagSet seen, Callback<Boxed> found);
  void set_entry(Node* table, Boxed key, Boxed value, Callback<> done, Callback<> if_absent);

  // Closures and upvalues (closures.cpp).
  struct UpvaluePlace {
    int slot = 0;          // if the closure is virtual, and has captured this
    Node* cell = nullptr;  // otherwise
    Upvalue* known = nullptr;
    bool is_immutable = false;
  };
  UpvaluePlace find_upvalue(int index);
  Address location_of(const UpvaluePlace& place);
  Boxed read_upvalue(int index, TagSet seen);
  void translate_set_upvalue();
  void translate_closure();
  void translate_close();
  void translate_varargs();

  // Calls (calls.cpp, inlining.cpp, returns.cpp).
  std::optional<int> list_end_of(std::uint16_t end);
  void translate_call();
  void dispatch_call(int callee, std::optional<int> end);
  bool inline_call_metamethod(int callee, int end);
  void call_closure(int callee, std::optional<int> end, Function* function);
  void call_native(int callee, std::optional<int> end, NativeFunction* function);
  void tail_call_for_real(int callee, int end, Function* function);
  void make_call(int callee, Node* entry, bool is_tail_call);
  Node* function_in(int callee, Function* function);
  Node* entry_of(int callee, Function* function);
  void set_arguments(int base, std::optional<int> end, const Function* function);
  bool can_inline(const Function& function, int callee, int argument_count);
  void inline_frame(Function& function, int callee, int end, Origin origin);
  bool inline_metamethod(Value function, std::initializer_list<Boxed> arguments);
  int move_call_down(int callee, int end);
  void translate_return();
  void return_from_root(int first, std::optional<int> end);
  void return_to_lua_call(int first, int end);
  Node* handler_at(Node* pc);
  void deliver(const std::vector<Boxed>& results);
  void finish_call(std::span<const Boxed> results);
  void finish_call(std::initializer_list<Boxed> results) { finish_call(std::span(results.begin(), results.size())); }
  void give_up_inlining();

  // Builtins (intrinsics.cpp, and a file for each other library).
  bool translate_intrinsic(NativeFunction& function, int first, int count);
  bool translate_base_intrinsic(NativeFunction& function, int first, int count);
  bool translate_math_intrinsic(Intrinsic intrinsic, int first, int count);
  bool translate_string_intrinsic(Intrinsic intrinsic, int first, int count);
  bool translate_table_intrinsic(Intrinsic intrinsic, int first, int count);
  void find_extreme(bool wants_largest, Boxed best, int first, int index, int count);
  bool translate_random(NativeFunction& function, int first, int count);
  bool translate_remainder(int first);
  Node* expect_fitting(Node* whole);
  void split_number(Boxed number);
  bool translate_unpack(int first);
  bool translate_set_metatable(int first);
  bool translate_select(int first, int count);
  TagSet argument_tags(int first, int index) {
    return tags_in(first + index, index < 3 ? feedback().operands[index] : TagSet());
  }

  const BuildOptions& options_;
  Knowledge& knowledge_;
  Frame* frame_ = nullptr;
  Instruction* pc_ = nullptr;
  std::vector<Loop*> loops_;                        // those being built, the innermost last
  std::vector<const Function*> inlined_functions_;  // those being translated
  std::size_t inlined_size_ = 0;
  Node* entry_count_down_ = nullptr;
  bool was_right_ = true;
};

}  // namespace perigee::jit
