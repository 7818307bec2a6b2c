#include "vm/jit/feedback/observation.h"

#include <algorithm>

#include "compiler/bytecode/arithmetic.h"
#include "vm/interpreter/metamethods.h"
#include "vm/interpreter/tables.h"
#include "vm/jit/settings/tuning.h"
#include "vm/loader/patching.h"
#include "vm/object/safe_integers.h"
#include "vm/runtime/metatables.h"

namespace perigee::jit {
namespace {

Function* function_in(Value value) { return value.is_closure() ? value.as_closure()->function : nullptr; }

bool is_top_level(const Function& function) {
  return std::ranges::count(function.chunk->chunk->main->children, function.proto) != 0;
}

// Any other is made by a function, which may well be a constructor that makes one for each object.
bool is_top_level_function(Value value) { return value.is_closure() && is_top_level(*function_in(value)); }

// Each call of the function that makes the closures has that variable anew.
bool is_fresh_variable(const Function& function, int index) {
  return function.has_many_closures && function.proto->captures[index].in_stack && !is_top_level(function);
}

bool has_place_outside_array(const Table& table, Value key) {
  if (!key.is_short_string()) return table.hash != nullptr && table.hash->find(normalized(key)) != nullptr;
  if (table.shape->is_dictionary) return table.dictionary->find_short_string(key.as_string()) != nullptr;
  return table.shape->find(key.as_string()) != no_slot;
}

template <typename Visitor>
void for_each_instruction(const Profile& profile, Visitor visit) {
  const std::span<Instruction> instructions = profile.function.code.instructions;
  for (std::size_t index = 0; index < instructions.size(); index += size_of(instructions[index].plain))
    visit(instructions[index]);
}

class Observation {
 public:
  Observation(State& state, OptimizationSet optimizations, Profile& profile, Value* base, Instruction* pc)
      : state_(state),
        optimizations_(optimizations),
        profile_(profile),
        feedback_(profile.at(pc)),
        base_(base),
        pc_(pc) {}

  Function* run();

 private:
  Function* observe_get(Value object, Value key);
  Function* observe_set(Value object, Value key);
  Function* observe_operator(Operands operands);
  void observe_safe_integers(Metamethod operation, std::int64_t left, std::int64_t right);
  Function* observe_call(Value callee, const Value* arguments, const Value* end);
  void observe_iterator(Value subject, Value control);
  void observe_unpacking(Value list);
  Value observe_table(const Table& table, Value key);
  void observe_metatable(Table* metatable);
  void observe_handler(const Table& table, Metamethod metamethod);
  Value observe_upvalue(int index);
  Value observe_environment(int index);
  Value observe_receiver(Value object);
  void observe_previous_call();
  Feedback* previous_feedback();
  void observe_list_end();

  void add_operand(int index, Value value) { feedback_.add(feedback_.operands[index], value.tag); }
  void add_constant(Constancy& constancy, Object* object);
  void add_variation(Constancy& constancy);
  Target* add_target(Object* key, Object* exact);
  template <typename T>
  T* add_case(Cases<T>& cases, T item);

  ObjectFeedback& objects() {
    if (feedback_.object_feedback == nullptr) feedback_.object_feedback = std::make_unique<ObjectFeedback>();
    return *feedback_.object_feedback;
  }

  State& state_;
  OptimizationSet optimizations_;
  Profile& profile_;
  Feedback& feedback_;
  Value* base_;
  Instruction* pc_;
};

Function* Observation::run() {
  using enum Opcode;
  if (feedback_.count < UINT32_MAX) ++feedback_.count;
  if (profile_.index_of(pc_) == profile_.first_index()) observe_registers(profile_.start, base_);
  observe_previous_call();
  if (uses_open_list(*pc_)) observe_list_end();

  Value* a = base_ + register_at(pc_->a);
  switch (pc_->plain) {
    case get_upvalue: feedback_.add(feedback_.result, observe_upvalue(pc_->b).tag); break;
    case set_upvalue: observe_upvalue(pc_->b); break;
    case get_field:
    case get_method: return observe_get(observe_receiver(at(base_, pc_->b)), pc_->cache().key);
    case get_global: return observe_get(observe_environment(pc_->b), pc_->cache().key);
    case get_index: return observe_get(at(base_, pc_->b), at(base_, pc_->c));
    case get_item: return observe_get(at(base_, pc_->b), {pc_->bits, Tag::integer});
    case set_field: return observe_set(observe_receiver(*a), pc_->cache().key);
    case set_global: return observe_set(observe_environment(pc_->a), pc_->cache().key);
    case set_index: return observe_set(*a, at(base_, pc_->c));
    case set_item: return observe_set(*a, {pc_->bits, Tag::integer});
    case concatenate:
      if (pc_->c == 2) return observe_operator({at(base_, pc_->b), (&at(base_, pc_->b))[1]});
      for (const Value& operand : std::span(&at(base_, pc_->b), pc_->c)) add_operand(0, operand);
      break;
    case for_prepare:
    case for_loop:
    case for_loop_by_one:
    case for_step:
    case for_step_by_one: {
      for (int index = 0; index < 3; ++index) add_operand(index, a[index]);
      const Value step = a[for_registers(pc_->plain).step];
      if (step.is_number()) feedback_.add(step.as_number() > 0 ? Feedback::stepped_up : Feedback::stepped_down);
      break;
    }
    case iterator_call: {
      const std::array arguments{(&at(base_, pc_->b))[1], at(base_, pc_->iteration.control)};
      observe_iterator(arguments[0], arguments[1]);
      return observe_call(at(base_, pc_->b), arguments.begin(), arguments.end());
    }
    case share_metatable:
      if (const Value its_class =
              a[2].is_table() ? a[2].as_table()->get_metamethod(state_, Metamethod::index) : Value();
          its_class.is_table()) {
        add_constant(objects().table, its_class.as_table());
      }
      break;
    case iterator_loop:  // a loop may be left before this key has become its control value
      if (Feedback* step = previous_feedback(); step != nullptr && pc_[-1].plain == iterator_call)
        step->add(step->operands[1], a->tag);
      break;
    case get_vararg: add_operand(0, at(base_, pc_->c)); break;
    case call:
    case call_open:
    case tail_call: return observe_call(*a, a + 1, list_end(state_, base_, pc_->b));
    case return_none:
    case return_one:
    case return_values:
      if (Link::in(base_[-1]).kind() == Link::Kind::results) feedback_.add(Feedback::returned_to_list);
      break;
    case mark_to_close:
      profile_.has_variables_to_close |= a->is_truthy();
      break;
      PERIGEE_ARITHMETIC_CASES
      PERIGEE_TEST_CASES
    case negate:
    case bit_not:
    case length:
      if (info_of(pc_->plain).metamethod != Metamethod::none) return observe_operator(operands_of(base_, pc_));
      add_operand(0, *a);
      break;
    case move:
    case load_constant:
    case load_nil:
    case new_table:
    case set_list:
    case build_data:
    case logical_not:
    case jump:
    case loop:
    case closure:
    case close:
    case enter_varargs:
    case varargs:
    case pack_varargs:
    case unpack_varargs:
    case require_nil:
    case tally:
    case breakpoint:
    case lower:
    case enter_compiled:
    case enter_baseline:
    case observe: break;
  }
  return nullptr;
}

// Null unless the word before this instruction is one that has run.
Feedback* Observation::previous_feedback() {
  return profile_.index_of(pc_) != 0 && profile_.at(pc_ - 1).count != 0 ? &profile_.at(pc_ - 1) : nullptr;
}

// A call's result is first seen by the instruction after it.
void Observation::observe_previous_call() {
  if (previous_feedback() == nullptr) return;
  const Instruction& previous = pc_[-1];
  if (!is_call(previous.plain) || previous.plain == Opcode::iterator_call || previous.c == 0) return;
  Feedback& feedback = profile_.at(&previous);
  feedback.add(feedback.result, at(base_, previous.a).tag);
}

void Observation::observe_list_end() {
  const auto end = static_cast<std::int16_t>(std::min<std::ptrdiff_t>(state_.open_end - base_, INT16_MAX));
  if (feedback_.list_end >= 0 && feedback_.list_end != end) feedback_.add(Feedback::list_size_varied);
  feedback_.list_end = end;
}

Value Observation::observe_upvalue(int index) {
  Upvalue& upvalue = upvalue_of(base_, index);
  if (objects().upvalue.has_varied) return *upvalue.location;
  const bool is_fresh = feedback_.count == 1 && is_fresh_variable(profile_.function, index);
  is_fresh ? add_variation(objects().upvalue) : add_constant(objects().upvalue, &upvalue);
  return *upvalue.location;
}

// The table is watched from here on, so that by the time of compiling it is known which globals change.
Value Observation::observe_environment(int index) {
  const Value environment = observe_upvalue(index);
  if (!environment.is_table()) return environment;
  Table* table = environment.as_table();
  objects().upvalue.has_varied&& profile_.function.proto->captures[index].in_stack
      ? add_variation(objects().table)
      : add_constant(objects().table, table);
  if (objects().table.object == table && table->shape->watch == nullptr && feedback_.count > 1) {
    save(state_, base_, pc_);
    table->watch(state_);
  }
  return environment;
}

// A table that holds its own methods, and is the only one that a site meets, is taken for a singleton such as a module.
Value Observation::observe_receiver(Value object) {
  if (!object.is_table() || objects().table.has_varied) return object;
  Table* table = object.as_table();
  if (objects().first_table == nullptr) objects().first_table = table;
  if (objects().first_table != table) {
    // The first was no singleton. Code that went on checking for its own shape would be discarded when it dies.
    objects().shapes.remove_if([](const Shape* shape) { return shape->watch != nullptr; });
    add_variation(objects().table);
    return object;
  }
  if (optimizations_.has(Optimization::singletons) && pc_->plain == Opcode::get_method &&
      feedback_.count == tuning::calls_of_a_singleton && is_top_level_function(table->get_field(pc_->cache().key))) {
    save(state_, base_, pc_);
    table->watch(state_);
  }
  if (table->shape->watch != nullptr) add_constant(objects().table, table);
  return object;
}

// Returns the key, as an integer if it has the value of one.
Value Observation::observe_table(const Table& table, Value key) {
  if (table.metatable != nullptr) feedback_.add(Feedback::had_metatable);
  if (key.is_float()) {
    const bool stays_float = rule::numbers_are_doubles(state_.dialect) && is_past_safe_integers(key);
    const std::optional<std::int64_t> whole = stays_float ? std::nullopt : exact_integer(key.as_float());
    if (!whole) feedback_.add(Feedback::had_fractional_key);
    if (whole) key = Value::integer(*whole);
  }
  if (key.is_integer())
    feedback_.add(table.is_in_array(key.as_integer()) ? Feedback::in_array : Feedback::outside_array);
  if (key.is_short_string()) feedback_.add(table.shape->is_dictionary ? Feedback::had_dictionary : Feedback::had_shape);
  if (key.is_short_string() && table.slot_capacity != 0 && table.slots != reinterpret_cast<const Value*>(&table + 1))
    feedback_.add(Feedback::had_separate_slots);
  const bool is_new_shape = key.is_short_string() && std::ranges::count(objects().shapes.all(), table.shape) == 0;
  if (is_new_shape && add_case(objects().shapes, table.shape) != nullptr) state_.retain(table.shape);
  return key;
}

void Observation::observe_metatable(Table* metatable) {
  metatable != nullptr ? add_constant(objects().metatable, metatable) : add_variation(objects().metatable);
}

// The table has no value for the key.
void Observation::observe_handler(const Table& table, Metamethod metamethod) {
  feedback_.add(Feedback::missed);
  if (lacks(table, metamethod)) return feedback_.add(Feedback::missed_without_index);
  const Value handler = table.metatable->get_metamethod(state_, metamethod);
  if (!handler.is_collectable() || metamethod == Metamethod::new_index) feedback_.add(Feedback::called_metamethod);
  Target* target = handler.is_collectable() ? add_target(handler.as_object(), table.metatable) : nullptr;
  if (target == nullptr) return;
  const std::int16_t index_slot = table.metatable->shape->index_slot;
  if (target->first_user == nullptr) {
    target->first_user = &table;
    target->index_slot = index_slot;
  } else if (target->index_slot != index_slot && target->index_slot != no_slot) {
    target->index_slot = no_slot;
    ++feedback_.version;
  }
  target->is_shared |= target->first_user != &table;
}

Function* Observation::observe_get(Value object, Value key) {
  add_operand(0, object);
  add_operand(1, key);
  if (object.is_table()) observe_table(*object.as_table(), key);
  if (object.is_table() && key.is_short_string()) observe_metatable(object.as_table()->metatable);
  for (int depth = 0; depth < longest_quick_chain; ++depth) {
    const Value value = object.is_table() ? object.as_table()->get(key) : Value();
    if (value.is_nil() && object.is_table() && depth == 0) observe_handler(*object.as_table(), Metamethod::index);
    if (!value.is_nil() && depth == 0) feedback_.add(Feedback::found);
    const Value handler = value.is_nil() ? metamethod_of(state_, object, Metamethod::index) : Value();
    if (handler.is_nil()) {
      feedback_.add(feedback_.result, value.tag);
      feedback_.note_tags(value.tag, key.tag);
      return nullptr;
    }
    object = handler;
    if (!object.is_table()) break;
  }
  feedback_.add(Feedback::called_metamethod);
  return function_in(object);
}

Function* Observation::observe_set(Value object, Value key) {
  add_operand(0, object);
  add_operand(1, key);
  add_operand(2, at(base_, pc_->b));
  if (!object.is_table()) return nullptr;
  const Table& table = *object.as_table();
  key = observe_table(table, key);
  const Value old = table.get(key);
  feedback_.add(feedback_.result, old.tag);
  if (has_place_outside_array(table, key)) feedback_.add(Feedback::had_place);
  if (!old.is_nil()) {
    feedback_.add(Feedback::found);
    return nullptr;
  }
  observe_handler(table, Metamethod::new_index);
  if (table.shape->slot_count == table.slot_capacity) feedback_.add(Feedback::grew_slots);
  return function_in(metamethod_of(state_, object, Metamethod::new_index));
}

Function* Observation::observe_operator(Operands operands) {
  const auto [left, right] = operands;
  add_operand(0, left);
  add_operand(1, right);
  feedback_.note_tags(left.tag, right.tag);
  const Metamethod metamethod = info_of(pc_->plain).metamethod;
  if (left.is_integer() && right.is_integer() && rule::numbers_are_doubles(state_.dialect))
    observe_safe_integers(metamethod, left.as_integer(), right.as_integer());
  const bool is_decided = metamethod == Metamethod::equal && (left.tag != right.tag || left.is_identical(right));
  for (const Value& operand : {left, right}) {
    Table* metatable = operand.is_table() || operand.is_userdata() ? metatable_of(state_, operand) : nullptr;
    if (metatable == nullptr) continue;
    feedback_.add(Feedback::had_metatable);
    if (is_decided || !metatable->shape->may_have(metamethod)) continue;
    feedback_.add(Feedback::called_metamethod);
    add_target(metatable, metatable);
    return function_in(metatable->get_metamethod(state_, metamethod));
  }
  return nullptr;
}

void Observation::observe_safe_integers(Metamethod operation, std::int64_t left, std::int64_t right) {
  if (!keeps_safe_integers(operation)) return;
  std::int64_t result = 0;
  // Compiled code has no integer division by -1.
  if (!try_on_safe_integers(operation, left, right, result) || (operation == Metamethod::modulo && right == -1))
    feedback_.add(Feedback::left_safe_integers);
  if (operation == Metamethod::multiply && static_cast<std::uint64_t>(left | right) >= narrow_factor_limit)
    feedback_.add(Feedback::had_wide_factor);
}

Function* Observation::observe_call(Value callee, const Value* arguments, const Value* end) {
  for (int index = 0; index < 3 && arguments + index < end; ++index) add_operand(index, arguments[index]);
  if (callee.is_closure()) {
    add_target(callee.as_closure()->function, callee.as_object());
  } else if (callee.is_native_function()) {
    add_target(callee.as_object(), callee.as_object());
    const Intrinsic intrinsic = arguments != end ? callee.as_native_function()->intrinsic : Intrinsic::none;
    if (intrinsic == Intrinsic::table_unpack) observe_unpacking(*arguments);
    if (intrinsic == Intrinsic::protected_call || intrinsic == Intrinsic::protected_call_with_handler) {
      callee = *arguments;
      if (callee.is_closure()) add_constant(objects().protected_function, function_in(callee));
    }
  } else {
    feedback_.add(Feedback::called_metamethod);
    Table* metatable = callee.is_table() ? callee.as_table()->metatable : nullptr;
    if (metatable != nullptr) add_target(metatable, metatable);
    callee = metamethod_of(state_, callee, Metamethod::call);
  }
  return function_in(callee);
}

void Observation::observe_unpacking(Value list) {
  if (!list.is_table()) return;
  const std::int64_t length = list.as_table()->length(state_);
  if (length > tuning::longest_unpacked_list || feedback_.unpacked_length.value_or(length) != length)
    return feedback_.add(Feedback::unpacked_length_varied);
  feedback_.unpacked_length = static_cast<std::uint8_t>(length);
}

void Observation::observe_iterator(Value subject, Value control) {
  if (!at(base_, pc_->b).is_native_function() || !subject.is_table()) return;
  const Table& table = *subject.as_table();
  if (table.metatable != nullptr) feedback_.add(Feedback::had_metatable);
  const std::uint64_t index = control.is_integer() ? control.bits : 0;
  const bool has_item =
      (control.is_integer() || control.is_nil()) && index < table.array_capacity && table.has_item(index);
  feedback_.add(has_item ? Feedback::in_array : Feedback::outside_array);
  if (has_item) feedback_.add(feedback_.result, table.item(index).tag);
  if (!has_item && !lacks(table, Metamethod::index)) feedback_.add(Feedback::missed);
  if (!has_item && table.hash != nullptr && at(base_, pc_->b).as_native_function()->intrinsic == Intrinsic::ipairs_step)
    feedback_.add(Feedback::in_hash_part);
  if (control.is_short_string()) {
    feedback_.add(table.shape->is_dictionary ? Feedback::had_dictionary : Feedback::had_shape);
  } else if (!control.is_nil() && !(control.is_integer() && table.is_in_array(control.as_integer()))) {
    feedback_.add(Feedback::in_hash_part);
  }
}

void Observation::add_constant(Constancy& constancy, Object* object) {
  if (constancy.object == object || constancy.has_varied) return;
  if (constancy.object != nullptr) return add_variation(constancy);
  ++feedback_.version;
  constancy.object = object;
  state_.retain(object);
}

void Observation::add_variation(Constancy& constancy) {
  if (!constancy.has_varied) ++feedback_.version;
  constancy = {.has_varied = true};
}

Target* Observation::add_target(Object* key, Object* exact) {
  for (Target& target : objects().targets.all()) {
    if (target.key != key) continue;
    if (target.exact != exact && std::exchange(target.exact, nullptr) != nullptr) ++feedback_.version;
    return &target;
  }
  Target* target = add_case(objects().targets, {.key = key, .exact = exact});
  if (target != nullptr) {
    state_.retain(key);
    state_.retain(exact);
  }
  return target;
}

template <typename T>
T* Observation::add_case(Cases<T>& cases, T item) {
  if (cases.has_overflowed) return nullptr;
  ++feedback_.version;
  cases.has_overflowed = cases.count == cases.most;
  return cases.has_overflowed ? nullptr : &(cases.items[cases.count++] = item);
}

}  // namespace

void start_observing(Profile& profile, std::size_t length) {
  if (profile.is_given_up) return;
  if (profile.observations_left == 0) patch_all(profile.function.code.instructions, Opcode::observe);
  profile.observations_left =
      std::max(profile.observations_left, length * tuning::observations_for(profile.feedback.size()));
}

void pause_observing(Profile& profile) {
  profile.observations_left = 0;
  set_patches(profile.function.code.instructions, Opcode::observe,
              [&](const Instruction& each) { return profile.at(&each).count == 0; });
}

void give_up(Profile& profile) {
  profile.is_given_up = true;
  remove_patches(profile.function.code.instructions);
}

void set_loop_heat(Profile& profile, int head, std::int32_t heat) {
  for_each_instruction(profile, [&](Instruction& each) {
    if (format_of(each.plain) == Format::flow && each.target() == profile.instruction(head)) each.branch.heat = heat;
  });
}

Function* observe_instruction(State& state, OptimizationSet optimizations, Profile& profile, Value* base,
                              Instruction* pc) {
  return Observation(state, optimizations, profile, base, pc).run();
}

void observe_registers(EntryPoint& entry, const Value* base) {
  for (TagSet& tags : entry.tags) tags.add((base++)->tag);
}

void drop_unmarked_objects(const Heap& heap, Profile& profile) {
  const auto is_dead = [&](const Object* object) { return object != nullptr && !heap.is_marked(object); };
  for (const Feedback& feedback : profile.feedback) {
    ObjectFeedback* objects = feedback.object_feedback.get();
    if (objects == nullptr) continue;
    objects->shapes.remove_if(is_dead);
    objects->targets.remove_if([&](const Target& target) { return is_dead(target.key); });
    for (Target& target : objects->targets.all()) {
      if (is_dead(target.exact)) target.exact = nullptr;
    }
    for (Constancy* constancy :
         {&objects->upvalue, &objects->table, &objects->metatable, &objects->protected_function}) {
      if (is_dead(constancy->object)) *constancy = {.has_varied = true};
    }
  }
}

}  // namespace perigee::jit
