#include "vm/loader/lowering.h"

#include <optional>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/bytecode/format_traits.h"
#include "vm/loader/code_builder.h"
#include "vm/loader/constructors.h"
#include "vm/loader/data_runs.h"
#include "vm/loader/open_registers.h"

namespace perigee {
namespace {

bool is_register(const Operand& operand) { return operand.kind == Operand::Kind::reg; }
bool is_upvalue(const Operand& operand) { return operand.kind == Operand::Kind::upvalue; }
bool is_literal(const Operand& operand) { return !is_register(operand) && !is_upvalue(operand); }
std::uint16_t offset_of(const Operand& operand) { return register_offset(operand.index); }
std::uint16_t count_of(int count) { return count == open_count ? open_list : static_cast<std::uint16_t>(count); }
std::uint16_t end_of(int first, int count) { return count == open_count ? open_list : register_offset(first + count); }

std::optional<Opcode> arithmetic_opcode(Operation operation, Format format) {
  static_assert(static_cast<int>(Operation::shift_right) - static_cast<int>(Operation::add) ==
                static_cast<int>(Metamethod::shift_right) - static_cast<int>(Metamethod::add));
  const auto metamethod = static_cast<Metamethod>(static_cast<int>(operation) - static_cast<int>(Operation::add) +
                                                  static_cast<int>(Metamethod::add));
#define PERIGEE_NAME(name, ...) Opcode::name,
  for (const Opcode opcode : {PERIGEE_ARITHMETIC_OPCODES(PERIGEE_NAME)}) {
    if (info_of(opcode).metamethod == metamethod && format_of(opcode) == format) return opcode;
  }
#undef PERIGEE_NAME
  return std::nullopt;
}

bool commutes(Operation operation) {
  return operation == Operation::add || operation == Operation::multiply ||
         (operation >= Operation::bit_and && operation <= Operation::bit_xor);
}

class Lowering {
 public:
  Lowering(State& state, Function& function, HotnessThreshold loop_threshold)
      : state_(state),
        proto_(*function.proto),
        code_(state, function),
        constructors_(state, code_),
        data_runs_(proto_),
        loop_threshold_(loop_threshold),
        opens_registers_(opens_registers(proto_)),
        makes_closures_anywhere_(!function.chunk->is_from_source && traits_of(proto_).makes_closures_in_any_register),
        monitor_(state.monitor != nullptr && state.monitor->counts_edges_of(proto_) ? state.monitor : nullptr) {
    if (!function.chunk->is_from_source && opens_registers_) open_registers_.emplace(proto_, state.outside);
  }

  void run() {
    if (proto_.is_vararg) code_.add(Opcode::enter_varargs);
    if (proto_.has_vararg_table) code_.add(Opcode::pack_varargs, register_offset(proto_.parameter_count));
    clear_initial_registers();
    tally({Edge::caller, 0});
    while (pc_ < std::ssize(proto_.code)) {
      code_.begin_step(pc_);
      if (const int end = monitor_ == nullptr ? data_runs_.end_of_run_at(pc_) : pc_; end != pc_) {
        constructors_.finish_all();
        code_.add_data_run(std::exchange(pc_, end), end);
        previous_pc_ = no_step;
        continue;
      }
      new (&step_) Step(decode(proto_, pc_));  // in place: copying a step that was just written stalls
      tally({Edge::anywhere, pc_});
      lower_step();
      tally({pc_, pc_ + step_.words}, step_.results == open_count);
      previous_pc_ = std::exchange(pc_, pc_ + step_.words);
    }
    constructors_.finish_all();
    code_.finish();
  }

 private:
  static constexpr int no_step = -1;

  [[nodiscard]] Step previous_step() const { return previous_pc_ != no_step ? decode(proto_, previous_pc_) : Step(); }
  void clear_initial_registers();
  bool has_step_of_one();
  void lower_step();
  void lower_get();
  void lower_set();
  void lower_arithmetic();
  void lower_conditional();
  Instruction choose_test();
  std::optional<Instruction> choose_test_against_constant();
  void lower_call();
  bool passes_fresh_metatable();
  void lower_return();
  void lower_loop();
  void tally(const Edge& edge, bool is_in_open_list = false) {
    if (monitor_ != nullptr) add_counter(edge, is_in_open_list);
  }
  void add_counter(const Edge& edge, bool is_in_open_list);
  void jump_to_target();
  void add_loop(Opcode opcode, std::uint32_t other = 0);
  void close_for_call(int function_register, bool has_open_list);
  String* short_string_in(const Operand& operand);

  State& state_;
  const Proto& proto_;
  CodeBuilder code_;
  Constructors constructors_;
  DataRuns data_runs_;
  HotnessThreshold loop_threshold_;
  bool opens_registers_;
  bool makes_closures_anywhere_;  // the compiler makes each in the first free register
  std::optional<OpenRegisters> open_registers_;
  RegisterSet steps_by_one_;  // by the register of a loop's index
  Monitor* monitor_;          // if it counts this function's edges
  int pc_ = 0;
  int previous_pc_ = no_step;
  Step step_;
};

void Lowering::clear_initial_registers() {
  const int count = proto_.initial_nil_count;
  const int first = proto_.parameter_count + (proto_.has_vararg_table ? 1 : 0);
  if (count != 0)
    code_.add(count == 1 ? Opcode::load_constant : Opcode::load_nil, register_offset(first), end_of(first, count));
}

void Lowering::lower_step() {
  const Step& step = step_;
  const std::uint16_t a = offset_of(step.a);
  if (is_register(step.a) && step.operation != Operation::set && step.operation != Operation::set_list) {
    constructors_.note_write(step.a.index);
  }
  switch (step.operation) {
    case Operation::move:
      if (!is_upvalue(step.a)) return code_.load(a, step.b);
      code_.add(Opcode::set_upvalue, code_.in_register(step.b), static_cast<std::uint16_t>(step.a.index));
      break;
    case Operation::move_and_skip: code_.load(a, step.b); return jump_to_target();
    case Operation::load_nil:
      code_.add(step.count == 1 ? Opcode::load_constant : Opcode::load_nil, a, end_of(step.a.index, step.count));
      break;

    case Operation::get:
    case Operation::get_method: return lower_get();
    case Operation::set: return lower_set();
    case Operation::new_table:
      code_.add(Opcode::new_table, a);
      return constructors_.begin(step.a.index, items_to_reserve(proto_, step), step.results);
    case Operation::set_list:
      code_.add(Opcode::set_list, a, end_of(step.a.index + 1, step.count)).items_before = step.b.index;
      return constructors_.note_list(step.a.index, step.count == open_count);

    case Operation::negate: code_.add(Opcode::negate, a, offset_of(step.b)); break;
    case Operation::bit_not: code_.add(Opcode::bit_not, a, offset_of(step.b)); break;
    case Operation::logical_not: code_.add(Opcode::logical_not, a, offset_of(step.b)); break;
    case Operation::length: code_.add(Opcode::length, a, offset_of(step.b)); break;
    case Operation::concatenate: code_.add(Opcode::concatenate, a, offset_of(step.b), count_of(step.count)); break;

    case Operation::jump: return jump_to_target();
    case Operation::jump_if_equal:
    case Operation::jump_if_less:
    case Operation::jump_if_less_equal:
    case Operation::jump_if_truthy: return lower_conditional();

    case Operation::close: code_.add(Opcode::close, register_offset(step.close_from)); break;
    case Operation::mark_to_close: code_.add(Opcode::mark_to_close, a); break;
    case Operation::closure:
      code_
          .add(Opcode::closure, a, register_offset(makes_closures_anywhere_ ? proto_.register_count : step.a.index + 1))
          .child = step.count;
      break;
    case Operation::varargs:
      code_.add(is_register(step.b) ? Opcode::unpack_varargs : Opcode::varargs, a, offset_of(step.b),
                count_of(step.results));
      break;
    case Operation::get_vararg: code_.add(Opcode::get_vararg, a, 0, offset_of(step.c)); break;
    case Operation::require_nil: code_.add(Opcode::require_nil, a); break;
    case Operation::call:
    case Operation::tail_call: return lower_call();
    case Operation::return_values: return lower_return();

    case Operation::for_prepare:
    case Operation::for_loop:
    case Operation::iterator_prepare:
    case Operation::iterator_call:
    case Operation::iterator_loop: return lower_loop();
    case Operation::invalid:
    case Operation::prepare_varargs: break;
    default: return lower_arithmetic();
  }
}

void Lowering::add_counter(const Edge& edge, bool is_in_open_list) {
  std::uint64_t* counter = monitor_->counter_of(proto_, edge);
  if (counter != nullptr) code_.add(Opcode::tally, 0, is_in_open_list ? open_list : 0).counter = counter;
}

// A jump to here, as in `for i = 1, n, step or 1`, may bring another step than the one just loaded.
bool Lowering::has_step_of_one() {
  const Step previous = previous_step();
  return previous.operation == Operation::move && is_literal(previous.b) &&
         previous.a == Operand{Operand::Kind::reg, step_.a.index + 2} &&
         code_.value_of(previous.b).is_identical(Value::integer(1)) && !code_.is_jumped_to(pc_);
}

void Lowering::lower_loop() {
  const Step& step = step_;
  const std::uint16_t a = offset_of(step.a);
  const bool is_in_place = step.b.index == step.a.index + 2;  // for the steps that have this in b
  switch (step.operation) {
    case Operation::for_prepare:
      steps_by_one_[step.a.index] = has_step_of_one();
      code_.add_jump(Opcode::for_prepare, a, step.target).branch = {is_in_place ? 1U : 0U, 0};
      return constructors_.note_jump();
    case Operation::for_loop:
      if (is_in_place) return add_loop(steps_by_one_[step.a.index] ? Opcode::for_step_by_one : Opcode::for_step);
      return add_loop(steps_by_one_[step.a.index] ? Opcode::for_loop_by_one : Opcode::for_loop);
    case Operation::iterator_prepare:
      if (is_in_place) {
        const std::uint16_t scratch = register_offset(proto_.register_count);
        const std::uint16_t variable = register_offset(step.a.index + 3);
        code_.add(Opcode::move, scratch, variable);
        code_.add(Opcode::move, variable, offset_of(step.b));
        code_.add(Opcode::move, offset_of(step.b), scratch);
      }
      code_.add(Opcode::mark_to_close, offset_of(step.b));
      return jump_to_target();
    case Operation::iterator_call: {
      close_for_call(step.b.index, false);
      // Compiled code may leave halfway through the call and have it start again, so the function's copy must not
      // overwrite the only control value.
      const std::uint16_t control = step.c == step.b ? register_offset(step.b.index + 2) : offset_of(step.c);
      if (step.c == step.b) code_.add(Opcode::move, control, offset_of(step.c));
      code_.add(Opcode::iterator_call, offset_of(step.b), a, count_of(step.results)).iteration = {0, control};
      return;
    }
    default: return add_loop(Opcode::iterator_loop, offset_of(step.c));
  }
}

String* Lowering::short_string_in(const Operand& operand) {
  const Value value = is_literal(operand) ? code_.value_of(operand) : Value();
  return value.is_short_string() ? value.as_string() : nullptr;
}

void Lowering::lower_get() {
  const std::uint16_t a = offset_of(step_.a);
  const bool is_method = step_.operation == Operation::get_method;
  if (String* key = short_string_in(step_.c)) {
    Instruction& get = is_upvalue(step_.b)
                           ? code_.add(Opcode::get_global, a, static_cast<std::uint16_t>(step_.b.index))
                           : code_.add(is_method ? Opcode::get_method : Opcode::get_field, a, offset_of(step_.b));
    get.cache().key = key;
    return;
  }
  const std::uint16_t object = code_.in_register(step_.b);
  if (is_method) code_.add(Opcode::move, register_offset(step_.a.index + 1), object);
  if (is_literal(step_.c) && code_.value_of(step_.c).is_integer()) {
    code_.add(Opcode::get_item, a, object).bits = code_.value_of(step_.c).bits;
  } else {
    code_.add(Opcode::get_index, a, object, code_.in_register(step_.c));
  }
}

void Lowering::lower_set() {
  String* key = short_string_in(step_.b);
  if (key != nullptr && is_upvalue(step_.a)) {
    code_.add(Opcode::set_global, static_cast<std::uint16_t>(step_.a.index), code_.in_register(step_.c)).cache().key =
        key;
    return;
  }
  const std::uint16_t object = code_.in_register(step_.a);
  const std::uint16_t value = code_.in_register(step_.c);
  if (key != nullptr) {
    code_.add(Opcode::set_field, object, value).cache().key = key;
    constructors_.note_field(step_.a.index, key);
  } else if (is_literal(step_.b) && code_.value_of(step_.b).is_integer()) {
    code_.add(Opcode::set_item, object, value).bits = code_.value_of(step_.b).bits;
    constructors_.note_item(step_.a.index, code_.value_of(step_.b).as_integer());
  } else {
    code_.add(Opcode::set_index, object, value, code_.in_register(step_.b));
    constructors_.note_item(step_.a.index, 0);
  }
}

void Lowering::lower_arithmetic() {
  const bool is_swapped = is_literal(step_.b) && is_register(step_.c) && commutes(step_.operation);
  const Operand variable = is_swapped ? step_.c : step_.b;
  const Operand other = is_swapped ? step_.b : step_.c;
  const Value constant = is_literal(other) ? code_.value_of(other) : Value();
  // subtract_integer adds the negated number, as the 5.4 instruction for an immediate does. It shows in `-0.0 - 0`.
  const bool subtracts_zero =
      step_.operation == Operation::subtract && other.kind == Operand::Kind::constant && constant.bits == 0;
  if (constant.is_number() && !subtracts_zero) {
    const Format format = constant.is_integer() ? Format::binary_integer : Format::binary_float;
    if (const std::optional<Opcode> opcode = arithmetic_opcode(step_.operation, format)) {
      code_.add(*opcode, offset_of(step_.a), code_.in_register(variable), is_swapped ? 1 : 0).bits = constant.bits;
      return;
    }
  }
  const std::uint16_t left = code_.in_register(step_.b);
  const std::uint16_t right = code_.in_register(step_.c);
  code_.add(*arithmetic_opcode(step_.operation, Format::binary), offset_of(step_.a), left, right);
}

void Lowering::lower_conditional() {
  const Instruction test = choose_test();
  const bool copies = step_.operation == Operation::jump_if_truthy && is_register(step_.a);
  constructors_.note_jump();
  if (step_.target > pc_ && step_.close_from == no_register && monitor_ == nullptr) {
    const Opcode opcode = with_sense(copies ? Opcode::copy_if_truthy : test.plain, step_.expected);
    Instruction& jump = code_.add_jump(opcode, test.a, step_.target);
    jump.bits = test.bits;
    if (copies) jump.branch.other = offset_of(step_.a);
    return;
  }
  // There is more to do than jump, so the opposite test jumps over that.
  const std::size_t opposite = code_.size();
  code_.add(with_sense(test.plain, !step_.expected), test.a).bits = test.bits;
  if (copies) code_.load(offset_of(step_.a), step_.b);
  jump_to_target();
  code_[opposite].set_jump(static_cast<std::int32_t>((code_.size() - opposite) * sizeof(Instruction)));
}

// An instruction with the opcode and operands for the step's test, but no jump.
Instruction Lowering::choose_test() {
  if (step_.operation == Operation::jump_if_truthy)
    return {.plain = Opcode::jump_if_truthy, .a = offset_of(step_.b), .bits = 0};
  if (const std::optional<Instruction> test = choose_test_against_constant()) return *test;
  Instruction test;
  test.plain = step_.operation == Operation::jump_if_equal  ? Opcode::jump_if_equal
               : step_.operation == Operation::jump_if_less ? Opcode::jump_if_less
                                                            : Opcode::jump_if_less_equal;
  test.a = code_.in_register(step_.b);
  test.branch.other = code_.in_register(step_.c);
  return test;
}

std::optional<Instruction> Lowering::choose_test_against_constant() {
  if (is_literal(step_.b) == is_literal(step_.c)) return std::nullopt;
  const bool is_on_left = is_literal(step_.b);
  const Value constant = code_.value_of(is_on_left ? step_.b : step_.c);
  Instruction test;
  test.a = offset_of(is_on_left ? step_.c : step_.b);

  if (step_.operation == Operation::jump_if_equal && (!has_payload(constant.tag) || constant.is_short_string())) {
    test.plain = constant.is_short_string() ? Opcode::jump_if_string : Opcode::jump_if_tag;
    test.bits = constant.is_short_string() ? constant.bits : static_cast<std::uint64_t>(constant.tag);
    return test;
  }
  if (!constant.is_number()) return std::nullopt;
  const auto whole = constant.is_integer() ? constant.as_integer() : exact_integer(constant.as_float());
  const bool is_negative_zero = constant.is_float() && constant.bits == Value::floating(-0.0).bits;
  if (!whole || *whole != static_cast<std::int32_t>(*whole) || is_negative_zero) return std::nullopt;
  test.literal = {constant.is_float() ? 1U : 0U, static_cast<std::int32_t>(*whole)};
  if (step_.operation == Operation::jump_if_equal) {
    test.plain = Opcode::jump_if_at;
  } else if (step_.operation == Operation::jump_if_less) {
    test.plain = is_on_left ? Opcode::jump_if_above : Opcode::jump_if_below;
  } else {
    test.plain = is_on_left ? Opcode::jump_if_at_least : Opcode::jump_if_at_most;
  }
  return test;
}

void Lowering::jump_to_target() {
  constructors_.note_jump();
  if (step_.close_from != no_register) code_.add(Opcode::close, register_offset(step_.close_from));
  tally({pc_, step_.target, true});
  if (step_.target <= pc_) return add_loop(Opcode::loop);
  if (step_.target != pc_ + step_.words || step_.close_from == no_register || monitor_ != nullptr)
    code_.add_jump(Opcode::jump, 0, step_.target);
}

void Lowering::add_loop(Opcode opcode, std::uint32_t other) {
  const std::uint16_t a = offset_of(opcode == Opcode::iterator_loop ? step_.b : step_.a);
  code_.add_jump(opcode, a, step_.target).branch = {other, loop_threshold_.for_size(pc_ - step_.target + 1)};
}

// A call overwrites its function's register with a Link and gives those above it to the callee, so nothing may be
// open there. No compiler leaves anything open there, but a chunk could.
void Lowering::close_for_call(int function_register, bool has_open_list) {
  if (!open_registers_ || (open_registers_->at(pc_) & registers_from(function_register)).none()) return;
  code_.add(Opcode::close, register_offset(function_register), has_open_list ? open_list : 0);
}

// Only a constructor stores into the register of an argument, so this finds `f(object, { __index = value })`.
bool Lowering::passes_fresh_metatable() {
  if (step_.count != 2 || code_.is_jumped_to(pc_)) return false;
  const Step previous = previous_step();
  return previous.operation == Operation::set && previous.a == Operand{Operand::Kind::reg, step_.a.index + 2} &&
         short_string_in(previous.b) == state_.name_of(Metamethod::index);
}

void Lowering::lower_call() {
  // lua_getmetatable must not fail, and a host's allocator might refuse it the copy.
  if (passes_fresh_metatable() && state_.allocator.is_system()) {
    state_.shared_metatables.prepare(state_);
    code_.add(Opcode::share_metatable, offset_of(step_.a));
  }
  const std::uint16_t end = end_of(step_.a.index + 1, step_.count);
  Opcode opcode = end == open_list ? Opcode::call_open : Opcode::call;
  if (step_.operation == Operation::tail_call) {
    opcode = Opcode::tail_call;
    if (opens_registers_) code_.add(Opcode::close, 0, end == open_list ? open_list : 0);
  } else {
    close_for_call(step_.a.index, end == open_list);
  }
  code_.add(opcode, offset_of(step_.a), end, count_of(step_.results));
}

void Lowering::lower_return() {
  const std::uint16_t end = end_of(step_.a.index, step_.count);
  if (opens_registers_) code_.add(Opcode::close, 0, end == open_list ? open_list : 0);
  const Opcode opcode = step_.count == 0   ? Opcode::return_none
                        : step_.count == 1 ? Opcode::return_one
                                           : Opcode::return_values;
  code_.add(opcode, offset_of(step_.a), end);
}

}  // namespace

void lower(State& state, Function& function, HotnessThreshold loop_threshold) {
  state.shapes.may_be_cached = true;
  Lowering(state, function, loop_threshold).run();
}

}  // namespace perigee
