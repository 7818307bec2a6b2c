#include "vm/jit/builder/calls.h"

#include "vm/interpreter/calls.h"
#include "vm/jit/builder/entries.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/inlining.h"
#include "vm/jit/builder/intrinsics/intrinsics.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/metamethods.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/builder/tail_calls.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

constexpr TagSet function_tags{Tag::closure, Tag::native_function};

// In these, `function` is null if it is not known.

Node* function_in(Builder& b, int callee, Function* function) {
  return function != nullptr ? b.object_constant(function) : b.load(member::function.of(b.stack.read_payload(callee)));
}

// Stores everything, and tells the callee where its arguments end.
void set_arguments(Builder& b, int callee, std::optional<int> end, const Function* function) {
  b.objects.materialize_all();
  if (end) {
    // Adding the missing ones here saves the callee a slow path.
    const bool is_fixed = function != nullptr && !function->proto->is_vararg;
    const int least_end = is_fixed ? callee + 1 + function->parameter_count : *end;
    for (; *end < least_end && least_end <= most_inlined_slots; ++*end) b.stack.write(*end, nil(b));
    b.stack.set_list_end(*end);
  }
  b.stack.store_without_tag(callee);
  b.stack.store_all();
}

void set_arguments_for_direct_entry(Builder& b, int callee) {
  b.objects.materialize_all();
  b.stack.set_list_end(no_list);
  set_arguments(b, callee, std::nullopt, nullptr);
}

// The callee returns to a copy of the call instruction, which leads back into this code.
[[noreturn]] void make_call(Builder& b, int callee, Node* entry, bool is_tail_call) {
  Instruction* call = b.pc();
  Fallback& fallback = b.code.fallbacks.emplace_back(call, &b.code);
  fallback.base = b.frame().base;
  if (call->c <= 1) fallback.callee_base = callee + 1;
  const Link link(call->c <= 1 ? Link::Kind::compiled : Link::Kind::results, fallback.copy());
  b.store(b.stack.address_of(callee).tag, link_constant(b, is_tail_call ? link.as_tail_call() : link));
  b.hand_over(Op::call, entry, callee + 1, fallback);
  b.stack.reserve(callee + (call->c == open_list ? 1 : call->c));
  b.stack.forget_from(callee);
  b.stack.set_list_end(call->c == open_list ? Path::dynamic_list : no_list);
  go_on(b);
}

[[noreturn]] void tail_call_for_real(Builder& b, int callee, int end, Function* function) {
  require_no_inlined_protection(b);
  const InlineFrame& frame = b.frame();
  // Whatever may exit comes before the frame is given up.
  for (int slot = 0; slot < end; ++slot) {
    const bool stays = slot < frame.result_slot || slot >= callee;
    if (Node* payload = b.stack[slot].payload; payload != nullptr && stays) b.objects.materialize(payload);
  }
  const bool is_moved = frame.returns_for_real() && frame.function().proto->is_vararg;
  Node* direct = is_moved ? nullptr : try_direct_entry(b, function, callee, end, frame.result_slot + 1);
  if (frame.returns_for_real() && direct == nullptr) {
    Node* size = function != nullptr ? b.constant(function->frame_size)
                                     : b.load(member::frame_size.of(function_in(b, callee, nullptr)));
    Node* frame_end = b.pointer_to(Address{b.stack.pointer_to(root_base)}.indexed(size, 1));
    b.guard(!is_below(b.load(b.in_state(b.state.stack_limit, "stack_limit")), frame_end), ExitReason::rare_case);
  }
  Node* entry = direct != nullptr ? direct : b.load(member::entry.of(function_in(b, callee, function)));
  if (is_moved) leave(b, entry, move_call_below_extras(b, callee, end), b.constant(0));
  const int moved_end = move_call_down(b, callee, end);
  direct != nullptr ? set_arguments_for_direct_entry(b, frame.result_slot)
                    : set_arguments(b, frame.result_slot, moved_end, function);
  if (frame.returns_for_real()) leave(b, entry, b.stack.pointer_to(root_base), b.constant(0));
  b.continue_in({frame.origin.caller, frame.origin.call});
  make_call(b, frame.result_slot, entry, true);
}

[[noreturn]] void tail_call_closure(Builder& b, int callee, std::optional<int> end, Function* function) {
  const InlineFrame& frame = b.frame();
  if (frame.returns_for_real()) {
    if (!end || (frame.function().proto->is_vararg && !b.code.uses(Optimization::vararg_exits)))
      leave_to_interpreter(b);
  } else if (!end || !is_call(frame.origin.call->plain)) {
    give_up_inlining(b);
  }
  tail_call_for_real(b, callee, *end, function);
}

// A shared helper such as `each` calls many callbacks, so its call-site feedback does not describe this one. A real
// call would make the callback escape.
bool is_unseen_callback(Builder& b, int callee, const Function& function) {
  return b.code.uses(Optimization::unseen_callbacks) && Profile::of(function) == nullptr &&
         b.objects.find(b.stack[callee].payload) != nullptr &&
         b.failures_here() < tuning::most_unseen_callback_failures;
}

// It returns on the path where the call is still to be made.
void try_inlining(Builder& b, int callee, int end, Function& function) {
  if (!can_replace_frame(b, function)) return;
  if (is_unseen_callback(b, callee, function)) b.exit(ExitReason::new_path);
  if (can_inline(b, function, callee, end - callee - 1)) inline_call(b, callee, end, function);
  if (const std::optional<BaseCase> base = base_case_to_inline(b, function, callee, end))
    b.when(base->applies, [&] { inline_call(b, callee, end, function, &*base); }, base->share);
}

[[noreturn]] void call_closure(Builder& b, int callee, std::optional<int> end, Function* function) {
  if (function != nullptr && end) try_inlining(b, callee, *end, *function);
  if (b.pc()->plain == Opcode::tail_call) tail_call_closure(b, callee, end, function);
  require_no_inlined_protection(b);
  if (Node* entry = end ? try_direct_entry(b, function, callee, *end, callee + 1) : nullptr) {
    set_arguments_for_direct_entry(b, callee);
    make_call(b, callee, entry, false);
  }
  set_arguments(b, callee, end, function);
  make_call(b, callee, b.load(member::entry.of(function_in(b, callee, function))), false);
}

// As in the interpreter, a tail call of a builtin is an ordinary call, whose results the next instruction returns.
[[noreturn]] void call_native(Builder& b, int callee, std::optional<int> end, NativeFunction* function) {
  if (b.code.uses(Optimization::intrinsics) && function != nullptr && end && !b.saw(Feedback::is_unpredictable))
    try_intrinsic({b, *function, callee + 1, *end - callee - 1});
  require_no_inlined_protection(b);
  set_arguments(b, callee, end, nullptr);
  Node* entry = function != nullptr ? address_constant(b, function->entry)
                                    : b.load(member::builtin_entry.of(b.stack.read_payload(callee)));
  make_call(b, callee, entry, false);
}

// `target` is a Function, a NativeFunction, or null.
[[noreturn]] void call_target(Builder& b, int callee, std::optional<int> end, Tag tag, Object* target) {
  if (tag == Tag::closure) call_closure(b, callee, end, static_cast<Function*>(target));
  call_native(b, callee, end, static_cast<NativeFunction*>(target));
}

Tag tag_of_callee(const Target& target) {
  return target.key->kind == ObjectKind::function ? Tag::closure : Tag::native_function;
}

// A callee that has been seen is worth a comparison if something is gained by knowing it.
bool is_worth_a_case(Builder& b, const Target& target, int callee, int end) {
  if (tag_of_callee(target) == Tag::closure)
    return can_inline(b, *static_cast<Function*>(target.key), callee, end - callee - 1);
  return static_cast<NativeFunction*>(target.key)->intrinsic != Intrinsic::none;
}

// A function with one closure is compared by that, which makes its upvalues constants.
Check is_target(Builder& b, Node* payload, const Target& target) {
  const bool is_closure = tag_of_callee(target) == Tag::closure;
  if (target.exact != nullptr && (!is_closure || !static_cast<Function*>(target.key)->has_many_closures))
    return is_equal(payload, b.object_constant(target.exact));
  return is_equal(b.load(member::function.of(payload)), b.object_constant(target.key));
}

// The feedback of an inlined function is that of all its closures. The running frame tells what this one of them calls.
void try_observed_closure(Builder& b, int callee, std::optional<int> end) {
  const Closure* observed = b.frame().inliner != nullptr ? b.observed.of(b.stack[callee].payload) : nullptr;
  if (observed == nullptr || b.failures_here() != 0 || !end ||
      !can_inline(b, *observed->function, callee, *end - callee - 1))
    return;
  b.guard(has_tag(b.stack.read_tag(callee), Tag::closure), ExitReason::new_path);
  Node* function = b.load(member::function.of(b.stack.read_payload(callee)));
  b.guard(is_equal(function, b.object_constant(observed->function)), ExitReason::new_path);
  call_closure(b, callee, end, observed->function);
}

// A polymorphic inline cache, made of the callees that have been seen.
[[noreturn]] void dispatch_on_callee(Builder& b, int callee, std::optional<int> end) {
  const Cases<Target>& seen = b.feedback().objects().targets;
  const bool trusts_feedback = seen.is_usable() && !b.saw(Feedback::is_unpredictable);
  if (seen.count > 1) try_observed_closure(b, callee, end);
  TagSet tags = trusts_feedback ? TagSet() : function_tags;
  for (const Target& target : seen.all()) tags.add(tag_of_callee(target));
  for_each_tag(b, callee, tags_in(b, callee, tags) & function_tags, [&](Boxed value) {
    const Tag tag = *tag_of(value.tag);
    List<const Target*> cases(b.pool);
    for (const Target& target : seen.all()) {
      if (trusts_feedback && end && tag_of_callee(target) == tag && is_worth_a_case(b, target, callee, *end))
        cases.push_back(&target);
    }
    std::size_t left = seen.count;
    for (const Target* target : cases)
      try_case(b, left--, is_target(b, value.payload, *target), [&] { call_target(b, callee, end, tag, target->key); });
    call_target(b, callee, end, tag, nullptr);
  });
}

}  // namespace

void translate_call(Builder& b) { dispatch_call(b, b.slot_at(b.pc()->a), expect_list_end(b, b.pc()->b)); }

void dispatch_call(Builder& b, int callee, std::optional<int> end) {
  if (Function* function = known_function(b, callee)) call_closure(b, callee, end, function);
  const std::optional<Tag> tag = tag_of(b.stack[callee].tag);
  if (const Node* known = b.stack[callee].payload;
      tag == Tag::native_function && known != nullptr && known->is_constant())
    call_native(b, callee, end, known->as<NativeFunction>());
  if (!b.saw(Feedback::called_metamethod) && (!tag || function_tags.has(*tag))) dispatch_on_callee(b, callee, end);

  if (b.saw(Feedback::called_metamethod) && end) {
    try_call_metamethod(b, callee, *end, [&](Function* function) {
      set_arguments(b, callee, *end + 1, function);
      make_call(b, callee, b.load(member::entry.of(b.object_constant(function))), false);
    });
  }
  if (b.pc()->plain != Opcode::tail_call) fall_back(b);
  if (b.frame().returns_for_real()) leave_to_interpreter(b);
  give_up_inlining(b);
}

}  // namespace perigee::jit
