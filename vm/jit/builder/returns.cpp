#include "vm/jit/builder/returns.h"

#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/inlining.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/builder/varargs.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// A function that has failed mostly gives fewer results than its caller takes. Some nils cost less than a test.
constexpr int results_with_nils = 4;

List<Boxed> read_results(Builder& b, int first, int end) {
  List<Boxed> results(b.pool);
  for (int slot = first; slot < end; ++slot) results.push_back(b.stack.read(slot));
  return results;
}

// Goes on in the caller, whose `call` has its results from `destination` on.
[[noreturn]] void resume_caller(Builder& b, Node* call, Node* destination) {
  Node* next = b.compute(Op::add, call, sizeof(Instruction));
  Node* base = b.compute(Op::subtract, destination, b.load(member::callee_offset.of(call)));
  Node* opcode = b.load(member::opcode.of(next));
  const auto to_compiled_code = [&] { leave(b, b.load(member::handler.of(next)), base, next); };
  b.when(is_equal(opcode, static_cast<int>(Opcode::enter_compiled)), to_compiled_code, odds::likely);
  leave(b, b.load(b.in_state(b.state.dispatch[0], "dispatch").indexed(opcode, sizeof(Handler))), base, next);
}

// What return_list does if a call instruction is waiting for a few results. It returns for other callers.
void try_return_to_call(Builder& b, int first, int end) {
  for (int slot = first; slot < end; ++slot) b.objects.materialize(b.stack.read(slot));
  List<Boxed> results = read_results(b, first, end);
  if (results.empty()) results.push_back(nil(b));  // it takes the Link's place
  const bool is_moved = b.frame().function().proto->is_vararg;
  const int padded_count = std::max<int>(std::ssize(results), results_with_nils);
  b.stack.reserve(padded_count);

  join(b, [&](Join& other_caller) {
    Node* destination = find_result_slot(b);
    const auto result_at = [&](int index) {
      return is_moved ? ValueAddress::at({destination, index * std::int64_t{sizeof(Value)}})
                      : b.stack.address_of(index);
    };
    Node* link = b.load(result_at(0).tag);
    Node* kind = b.compute(Op::bit_and, link, Link::kind_mask);
    const auto wants_list = static_cast<int>(Link::Kind::results);
    // Op::return_one has a shorter way to a caller that wants one result.
    if (end - first <= 1 && !is_moved) other_caller.arrive_if(!is_equal(kind, wants_list));
    other_caller.arrive_if(is_below(wants_list, b.current(kind)), odds::seldom);
    Node* call = b.compute(Op::bit_and, link, ~Link::flag_mask);
    // Adding one turns open_list into 0.
    Node* wanted = b.compute(Op::bit_and, b.compute(Op::add, b.load(member::wanted_results.of(call)), 1), open_list);
    other_caller.arrive_if(!is_below(wanted, padded_count + 2), odds::seldom);

    b.stack.discard_from(root_base);
    if (is_moved) b.store(b.stack.address_of(0).tag, Tag::nil);
    for (int index = 0; index < padded_count; ++index)
      store_value(b, result_at(index), index < std::ssize(results) ? results[index] : nil(b));
    b.store(open_end(b), b.pointer_to(result_at(end - first).payload));
    resume_caller(b, call, destination);
  });
}

// The end of the values. A list of another length than the usual one is left to the interpreter.
int find_end_of_results(Builder& b) {
  if (b.pc()->b != open_list) return b.slot_at(b.pc()->b);
  if (b.stack.list_end() >= 0) return b.stack.list_end();
  const int usual = b.frame().base + b.feedback().list_end;
  const int count = usual - b.slot_at(b.pc()->a);
  if (!b.code.uses(Optimization::inline_returns) || b.feedback().list_end < 0 || count < 0 ||
      count > tuning::most_inline_results) {
    leave_to_interpreter(b);
  }
  b.when(
      !is_equal(b.load(open_end(b)), b.stack.pointer_to(usual)), [&] { leave_to_interpreter(b); },
      b.saw(Feedback::list_size_varied) ? odds::even : odds::rare);
  b.stack.set_list_end(usual);
  return usual;
}

[[noreturn]] void return_for_real(Builder& b, int first) {
  for (int slot = root_base; slot < first; ++slot) b.stack.discard(slot);
  // A count hook may have been set since the caller last ran, and the interpreter sees to that.
  if (b.code.counts_instructions) leave_to_interpreter(b);
  const int end = find_end_of_results(b);
  const int count = end - first;
  const bool is_in_line = b.frame().function().proto->is_vararg ? b.code.uses(Optimization::vararg_exits)
                                                                : b.code.uses(Optimization::inline_returns) &&
                                                                      (count > 1 || b.saw(Feedback::returned_to_list));
  if (is_in_line && count <= tuning::most_inline_results) try_return_to_call(b, first, end);
  if (count > 1) leave_to_interpreter(b);

  const Boxed result = count == 0 ? nil(b) : b.objects.materialize(b.stack.read(first));
  result.payload != nullptr ? b.emit(Op::return_one, {result.tag, result.payload}, count)
                            : b.emit(Op::return_one, {result.tag}, count);
  b.end_path();
}

// Gives up the frame, whose slots start at `first`, and goes on with the caller's instruction.
void pop_frame(Builder& b, int first) {
  const Origin& origin = b.frame().origin;
  b.stack.set_list_end(no_list);
  b.stack.discard_from(first);
  b.continue_in({origin.caller, origin.call});
}

[[noreturn]] void return_from_metamethod(Builder& b, Boxed result) {
  const InlineFrame& frame = b.frame();
  // Allocating may exit, so it comes before the frame is given up.
  if (b.stack[frame.origin.caller->base + register_at(frame.origin.call->a)].is_open) b.objects.materialize(result);
  pop_frame(b, frame.result_slot - 1);  // with its MetamethodNote
  if (info_of(b.pc()->plain).metamethod == Metamethod::new_index) go_on(b);
  if (!is_conditional(b.pc()->plain)) finish_with(b, result);
  // The metamethod has run, so neither side may be left to an exit that would run it again.
  b.when(is_truthy(result.tag), [&] { finish_test(b, true); });
  finish_test(b, false);
}

[[noreturn]] void return_to_inliner(Builder& b, int first, int end) {
  const InlineFrame& frame = b.frame();
  List<Boxed> results = read_results(b, first, end);
  if (!is_call(frame.origin.call->plain)) return_from_metamethod(b, results.empty() ? nil(b) : results[0]);
  if (frame.origin.protection) results.insert(results.begin(), {b.constant(Tag::true_value)});
  pop_frame(b, frame.result_slot);
  finish_call(b, results);
}

}  // namespace

void translate_return(Builder& b) {
  const int first = b.slot_at(b.pc()->a);
  if (b.frame().returns_for_real()) return_for_real(b, first);

  const Instruction& call = *b.frame().origin.call;
  if ((!is_call(call.plain) || call.c <= 1) && b.stack.list_end() == Path::dynamic_list) {
    const Check is_empty = is_equal(b.load(open_end(b)), b.stack.pointer_to(first));
    b.when(is_empty, [&] { return_to_inliner(b, first, first); }, odds::unlikely);
    return_to_inliner(b, first, first + 1);
  }
  if (const std::optional<int> end = expect_list_end(b, b.pc()->b)) return_to_inliner(b, first, *end);
  if (b.feedback().count == 0) b.exit(ExitReason::new_path);
  give_up_inlining(b);
}

}  // namespace perigee::jit
