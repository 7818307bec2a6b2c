// Templates for entries, calls and returns. They follow the conventions of optimized code, so the two call each other
// directly.
#include "compiler/dialect/debug_information.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/interpreter.h"
#include "vm/jit/baseline/templates.h"
#include "vm/loader/patching.h"

namespace perigee::jit::baseline {
namespace {

using stubs::slot_size;

constexpr MemOperand own_function{base, -slot_size};

void add_missing_arguments(Writer& w) {
  const Label is_complete = w.new_label();
  const Label again = w.new_label();
  w.out_of_line(again, [&] { stubs::fill_missing_arguments(w, w.state, t0, again, is_complete); });
  stubs::check_arguments(w, w.state, t0, w.function.parameter_count, again);
  w.bind(is_complete);
}

void set_open_end(Writer& w, std::int64_t offset) {
  w.load_address(t1, Writer::slot(offset));
  w.store(w.in_state(w.state.open_end), t1);
}

CallSite& add_call_site(Writer& w) {
  CallSite& site = w.code.calls.emplace_back(FallbackHeader{&w.pc(), nullptr}, w.pc());
  make_plain(site.call, w.pc().plain);
  site.continuation.prepare(&w.pc() + 1, nullptr, false);
  return site;
}

void write_type(Writer& w, MemOperand argument) {
  w.load(t1, tag_at(argument));
  if (rule::has_cdata(w.state.dialect)) w.jump_if(t1, Is::equal, number_of(Tag::userdata), w.slow());
  w.load(t0, {Reg::state, scratch::offset_in(w.state, w.state.type_names.data()), Width::word, t1});
  w.store_value(Writer::slot(w.pc().a), Tag::short_string, t0);
}

// The builtin is in t0.
void write_traversal_start(Writer& w, MemOperand argument, Metamethod metamethod, Label otherwise) {
  const Instruction& pc = w.pc();
  w.expect(argument, Tag::table, otherwise);
  w.jump_if(w.in_state(w.state.shapes.metamethods_in_use), Is::overlapping,
            static_cast<std::int32_t>(bit_of(metamethod)), otherwise);
  w.copy_value(Writer::slot(pc.a), {t0, sizeof(NativeFunction)});
  w.store_value(argument.plus(slot_size), metamethod == Metamethod::ipairs ? Value::integer(0) : Value());
  for (int index = 3; index < pc.c; ++index) w.store_value(Writer::slot(pc.a + index * slot_size), {});
}

bool has_template(const State& state, Intrinsic intrinsic, const Instruction& call) {
  if (call.plain != Opcode::call || call.b < call.a + 2 * slot_size) return false;
  const auto is_unused = [&](Metamethod each) { return (state.shapes.metamethods_in_use & bit_of(each)) == 0; };
  const bool starts_loop = call.c >= 3 && call.c != open_list;
  switch (intrinsic) {
    case Intrinsic::type:
    case Intrinsic::assert_true: return call.c <= 1;
    case Intrinsic::pairs: return starts_loop && is_unused(Metamethod::pairs);
    case Intrinsic::ipairs: return starts_loop && is_unused(Metamethod::ipairs);
    default: return false;
  }
}

// Follows Thread::count_tail_call, for the frame's own Link, which is in t1. It keeps t0 and t1.
void write_tail_call_count(Writer& w) {
  const Label is_counted = w.new_label();
  w.load(t2, w.in_state(w.state.stack_limit));
  w.copy(t3, t2);
  w.calculate(Op::subtract, t3, base);
  w.calculate(Op::shift_right, t3, 2);
  w.calculate(Op::add, t2, t3);
  const MemOperand count{t2, 0, Width::four};
  w.set(t3, 1);
  w.jump_if(t1, Is::disjoint, Link::tail_call_bit, is_counted, Reach::near);
  w.load(t3, count);
  w.calculate(Op::add, t3, 1);
  w.bind(is_counted);
  w.store(count, t3);
}

}  // namespace

void write_entry(Writer& w) {
  const Function& function = w.function;
  w.export_here(w.code.entry);
  stubs::check_stack(w, w.state, t0, function.frame_size, w.out_of_line([&] { w.jump_to(enter_interpreted); }));
  if (function.parameter_count != 0) add_missing_arguments(w);
  w.set_address(t0, &function);
  w.count_down(PERIGEE_FIELD(t0, Function, calls_until_hot), w.out_of_line([&] { w.jump_to(function_is_hot); }));
  w.poll(function.code.instructions.front());
}

// As move_above_arguments does.
void write_enter_varargs(Writer& w) {
  const std::int64_t parameters = w.function.parameter_count * slot_size;
  w.load(t0, w.in_state(w.state.open_end));
  w.load_address(t1, Writer::slot(parameters));
  w.jump_if(t0, Is::below, t1, w.slow());
  w.load_address(t1, {t0, slot_size + w.function.frame_size});
  w.jump_if(t1, Is::above, w.in_state(w.state.stack_limit), w.slow());
  w.load(t1, own_function);
  w.store({t0}, t1);
  static_assert(1 << Link::distance_shift == slot_size, "a distance in bytes is in its place in a Link");
  w.load_address(t1, {t0, static_cast<std::int64_t>(Link(Link::Kind::varargs, 1).word())});
  w.calculate(Op::subtract, t1, base);
  w.store(tag_at({t0}), t1);
  for (std::int64_t offset = 0; offset < parameters; offset += slot_size) {
    w.copy_value({t0, slot_size + offset}, Writer::slot(offset));
    w.store_value(Writer::slot(offset), {});
  }
  w.store_value({t0, slot_size + parameters}, {});
  w.load_address(base, {t0, slot_size});
}

void write_general_call(Writer& w, std::size_t end) {
  static_assert(offsetof(Closure, function) == offsetof(NativeFunction, entry));
  static_assert(number_of(Tag::native_function) == number_of(Tag::closure) + 1);
  const Instruction& pc = w.pc();
  const MemOperand callee = Writer::slot(pc.a);
  const Label has_entry = w.new_label();
  CallSite& site = add_call_site(w);
  w.load(t2, tag_at(callee));
  w.calculate(Op::subtract, t2, number_of(Tag::closure));
  w.jump_if(t2, Is::above, 1, w.slow());
  w.load(t0, callee);
  w.load(t0, PERIGEE_FIELD(t0, Closure, function));
  w.jump_if(t2, Is::unequal, 0, has_entry, Reach::near);
  w.load(t0, PERIGEE_FIELD(t0, Function, entry));
  w.bind(has_entry);
  if (end != open_list) set_open_end(w, static_cast<std::int64_t>(end));
  const Link link(pc.c <= 1 ? Link::Kind::compiled : Link::Kind::results, &site.call);
  w.store(tag_at(callee), static_cast<std::int64_t>(link.word()));
  w.calculate(Op::add, base, pc.a + slot_size);
  w.jump_to(t0);

  w.export_here(site.call.handler);
  if (pc.c <= 1) w.calculate(Op::subtract, base, pc.a + slot_size);
  w.export_here(site.continuation.instruction.handler);
}

void write_call(Writer& w) {
  const Instruction& pc = w.pc();
  const Value expected = w.expected_in(pc.a);
  const Intrinsic intrinsic =
      expected.is_native_function() ? expected.as_native_function()->intrinsic : Intrinsic::none;
  if (!has_template(w.state, intrinsic, pc)) return write_general_call(w, pc.plain == Opcode::call ? pc.b : open_list);

  const MemOperand callee = Writer::slot(pc.a);
  const MemOperand argument = callee.plus(slot_size);
  w.expect(callee, Tag::native_function, w.slow());
  w.load(t0, callee);
  w.jump_if(PERIGEE_FIELD(t0, NativeFunction, intrinsic), Is::unequal, static_cast<int>(intrinsic), w.slow());
  switch (intrinsic) {
    case Intrinsic::type: return write_type(w, argument);
    case Intrinsic::pairs: return write_traversal_start(w, argument, Metamethod::pairs, w.slow());
    case Intrinsic::ipairs: return write_traversal_start(w, argument, Metamethod::ipairs, w.slow());
    default:
      w.jump_if(tag_at(argument), Is::not_above, number_of(Tag::false_value), w.slow());
      if (pc.c != 0) w.copy_value(callee, argument);
  }
}

// A builtin is called in the ordinary way, and the next instruction returns its results.
void write_tail_call(Writer& w) {
  const Instruction& pc = w.pc();
  const MemOperand callee = Writer::slot(pc.a);
  if (pc.b == open_list || w.function.proto->is_vararg) return w.leave_to(plain_handler(pc.plain));
  w.expect(callee, Tag::closure, w.out_of_line([&] {
    write_general_call(w, pc.b);
    w.jump(w.next());
  }));
  w.load(t2, callee);
  w.load(t0, PERIGEE_FIELD(t2, Closure, function));
  w.load(t1, PERIGEE_FIELD(t0, Function, frame_size));
  w.calculate(Op::add, t1, base);
  w.jump_if(t1, Is::above, w.in_state(w.state.stack_limit), w.slow());
  w.store(own_function, t2);
  w.load(t1, tag_at(own_function));
  if (rule::counts_tail_calls(w.state.dialect)) write_tail_call_count(w);
  w.calculate(Op::bit_or, t1, Link::tail_call_bit);
  w.store(tag_at(own_function), t1);
  const std::int64_t arguments = pc.b - pc.a - slot_size;
  for (std::int64_t offset = 0; offset < arguments; offset += slot_size)
    w.copy_value(Writer::slot(offset), callee.plus(slot_size + offset));
  set_open_end(w, arguments);
  w.load(t0, PERIGEE_FIELD(t0, Function, entry));
  w.jump_to(t0);
}

}  // namespace perigee::jit::baseline
