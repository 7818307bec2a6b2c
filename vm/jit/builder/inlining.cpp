#include "vm/jit/builder/inlining.h"

#include <algorithm>

#include "compiler/dialect/syntax.h"
#include "vm/interpreter/calls.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/schedule.h"
#include "vm/jit/builder/tail_calls.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

std::size_t observed_size(const Profile& profile) {
  return std::ranges::count_if(profile.function.code.instructions, [&](const Instruction& each) {
    return profile.feedback[profile.index_of(&each)].count != 0 && each.plain != Opcode::tally;
  });
}

bool has_iterating_loop(const Profile& profile) {
  const std::uint32_t calls = profile.feedback[profile.first_index()].count;
  return !profile.loops.empty() || std::ranges::any_of(profile.feedback, [&](const Feedback& each) {
    return each.count > tuning::fewest_iterations_of_a_loop * calls;
  });
}

// It has no branch, and calls functions of `bit` or the FFI and nothing else. So it has far fewer nodes than
// instructions.
bool is_formula(const Profile& profile) {
  const auto is_bit_operation = [](const Target& target) {
    return target.key->kind == ObjectKind::native_function &&
           takes_cdata(static_cast<NativeFunction*>(target.key)->intrinsic);
  };
  bool has_call = false;
  for (const Instruction& each : profile.function.code.instructions) {
    const Feedback& seen = profile.feedback[profile.index_of(&each)];
    if (seen.count == 0) continue;
    if (has_jump(each.plain) || seen.saw(Feedback::called_metamethod)) return false;
    if (!is_call(each.plain)) continue;
    const Cases<Target>& targets = seen.objects().targets;
    if (!targets.is_usable() || !std::ranges::all_of(targets.all(), is_bit_operation)) return false;
    has_call = true;
  }
  return has_call;
}

// An object that is passed on stays virtual only if the call is inlined.
bool passes_virtual_object(Builder& b, int callee) {
  for (int slot = callee; slot < b.stack.size(); ++slot) {
    if (b.objects.find(b.stack[slot].payload) != nullptr) return true;
  }
  return false;
}

bool is_being_inlined(Builder& b, const Function& function) {
  const InlineFrame* frame = &b.frame();
  while (frame != nullptr && &frame->function() != &function) frame = frame->inliner;
  return frame != nullptr;
}

// A chain of closures of one function is no recursion, and has an end.
bool has_other_closure(Builder& b, const InlineFrame& frame, int callee) {
  const Closure* called = b.observed.of(b.stack[callee].payload);
  const Closure* running = b.observed.of(b.stack[frame.base - 1].payload);
  return called != nullptr && running != nullptr && called != running;
}

// A function that gets a new callback each time, as in a nest of `each`, is no recursion either. One that wraps its
// callback and passes it on is.
bool passes_new_callback(Builder& b, const Function& function, int callee) {
  for (int slot = callee + 1; slot < b.stack.size(); ++slot) {
    const VirtualObject* object = b.objects.find(b.stack[slot].payload);
    if (object == nullptr || !object->is_closure() || is_being_inlined(b, *object->function)) continue;
    if (!function.is_parent_of(*object->function)) return true;
  }
  return false;
}

// The path's own is a product of rough odds, which comes out far too low after a long condition.
float frequency_of_call(Builder& b) {
  const Profile& profile = b.frame().profile;
  const auto entries = static_cast<float>(profile.feedback[profile.first_index()].count);
  const float share = entries != 0 ? std::min(static_cast<float>(b.feedback().count) / entries, 1.0F) : 0;
  return std::max(b.path().frequency, b.frame().frequency * share);
}

// As move_above_arguments does. Returns the new base.
int move_above_extras(Builder& b, const Function& function, int callee, int end) {
  b.stack.write(end, {link_constant(b, Link(Link::Kind::varargs, end - callee)), b.stack.read_payload(callee)});
  for (int index = 1; index <= function.parameter_count; ++index) {
    b.stack.copy(end + index, callee + index);
    b.stack.write(callee + index, nil(b));
  }
  if (rule::has_vararg_tables(b.state.dialect)) b.stack.write(end + 1 + function.parameter_count, nil(b));
  return end + 1;
}

// Whatever it would cost.
bool is_inlinable(Builder& b, const Function& function, int callee, int argument_count) {
  const Profile* profile = Profile::of(function);
  if (!b.code.uses(Optimization::inlining) || profile == nullptr || profile->resists_inlining || profile->is_given_up ||
      profile->feedback[profile->first_index()].count == 0) {
    return false;
  }
  // Making the table empties the slots of the extra arguments, which the builder would not know.
  if (function.proto->has_vararg_table) return false;
  std::size_t depth = 0;
  for (const InlineFrame* frame = &b.frame(); frame != nullptr; frame = frame->inliner) ++depth;
  const int extra = function.proto->is_vararg ? 2 * std::max<int>(argument_count, function.parameter_count) + 1 : 0;
  return callee + 1 + extra + register_at(function.frame_size) <= most_inlined_slots &&
         depth <= tuning::deepest_inlining;
}

bool fits_budget(Builder& b, std::size_t size, std::size_t budget) {
  return b.inlined_size + size <= budget &&
         frequency_of_call(b) >= tuning::least_frequency_for_size * static_cast<float>(size);
}

}  // namespace

bool can_inline(Builder& b, const Function& function, int callee, int argument_count) {
  if (!is_inlinable(b, function, callee, argument_count)) return false;
  const Profile* profile = Profile::of(function);
  std::size_t recursion = 0;
  for (const InlineFrame* frame = &b.frame(); frame != nullptr; frame = frame->inliner) {
    if (&frame->function() == &function && !has_other_closure(b, *frame, callee)) ++recursion;
  }
  if (recursion != 0 && passes_new_callback(b, function, callee)) recursion = 0;
  // A walk over a tree would use up the budget on a nest of its own loops, and still have a call in the innermost.
  if (recursion != 0 && &b.frame().function() != &function && b.loop_depth != 0) return false;

  const std::size_t size = observed_size(*profile);
  const tuning::Inlining& limits = b.code.tier->inlining;
  if (size <= limits.tiny_size && recursion == 0)
    return b.inlined_size < limits.tiny_budget && (limits.inlines_tiny_loops || !has_iterating_loop(*profile));
  if (size > limits.largest_size) return false;
  // The rounds of a hash or a cipher are dozens of calls of such functions, in a row.
  constexpr std::size_t budget_factor_of_formulas = 5;
  if (size > limits.tiny_size && fits_budget(b, size, budget_factor_of_formulas * limits.budget) &&
      is_formula(*profile))
    return true;
  std::size_t largest = limits.largest_size;
  if (has_iterating_loop(*profile) && !passes_virtual_object(b, callee)) largest = tuning::largest_inlined_loop;
  if (recursion != 0) largest = tuning::largest_recursive_size / recursion;
  return size <= largest && recursion <= tuning::deepest_recursion && fits_budget(b, size, limits.budget);
}

std::optional<BaseCase> base_case_to_inline(Builder& b, const Function& function, int callee, int end) {
  if (!b.code.uses(Optimization::base_cases) || !is_inlinable(b, function, callee, end - callee - 1))
    return std::nullopt;
  const std::optional<BaseCase> found = find_base_case(b, *Profile::of(function), callee, end);
  return found && fits_budget(b, found->size, b.code.tier->inlining.tiny_budget) ? found : std::nullopt;
}

void inline_frame(Builder& b, Function& function, int callee, int end, Origin origin, const BaseCase* base_case) {
  Profile& profile = *Profile::of(function);
  b.stack.set_list_end(no_list);
  b.stack.discard_from(end);
  for (; end <= callee + function.parameter_count; ++end) b.stack.write(end, nil(b));
  const int base = function.proto->is_vararg ? move_above_extras(b, function, callee, end) : callee + 1;

  InlineFrame frame(profile, base, b.pool);
  frame.result_slot = callee;
  frame.origin = origin;
  frame.frequency = frequency_of_call(b);
  frame.inliner = &b.frame();
  frame.may_close_variables = profile.has_variables_to_close;
  if (origin.caller != nullptr) frame.inlined_at = place_of(b.state, *origin.caller, origin.call);
  b.inlined_size += base_case != nullptr ? base_case->size : observed_size(profile);
  b.count_instruction();
  build_frame(b, frame, profile.first_index());
}

bool can_inline_call(Builder& b, const Function& function, int callee, int end) {
  return can_replace_frame(b, function) && can_inline(b, function, callee, end - callee - 1);
}

void inline_call(Builder& b, int callee, int end, Function& function, const BaseCase* base_case) {
  const InlineFrame& frame = b.frame();
  if (b.pc()->plain != Opcode::tail_call) {
    b.stack.write(callee, {link_constant(b, link_of(b.pc())), b.stack.read_payload(callee)});
    inline_frame(b, function, callee, end, {&b.frame(), b.pc()}, base_case);
  }
  const int moved_end = move_call_down(b, callee, end);
  inline_frame(b, function, frame.result_slot, moved_end, frame.origin, base_case);
}

Function* known_function(Builder& b, int slot) {
  const Slot& known = b.stack[slot];
  if (tag_of(known.tag) != Tag::closure) return nullptr;
  if (const VirtualObject* object = b.objects.find(known.payload)) return object->function;
  return known.payload != nullptr && known.payload->is_constant() ? known.payload->as<Closure>()->function
                                                                  : known.function;
}

// As call_metamethod does.
void inline_metamethod(Builder& b, Value function, std::initializer_list<Boxed> arguments) {
  const int distance = b.frame().size() + 1;
  const int callee = b.frame().base + distance;
  if (!function.is_closure() ||
      !can_inline(b, *function.as_closure()->function, callee, static_cast<int>(arguments.size())))
    fall_back(b);
  const int operands_left = b.pc()->plain == Opcode::concatenate ? b.pc()->c : 0;
  b.stack.write(callee - 1,
                b.constant_value(MetamethodNote{static_cast<std::uint32_t>(distance), operands_left}.as_value()));
  b.stack.write(callee,
                {link_constant(b, Link(Link::Kind::metamethod, b.pc())), b.object_constant(function.as_closure())});
  int end = callee + 1;
  for (const Boxed& argument : arguments) b.stack.write(end++, argument);
  b.add_weight_of_metamethod();
  inline_frame(b, *function.as_closure()->function, callee, end, {&b.frame(), b.pc()});
}

void give_up_inlining(Builder& b) {
  b.frame().profile.resists_inlining = true;
  b.exit(ExitReason::new_path);
}

}  // namespace perigee::jit
