// Which calls are worth translating in place, and the frames that they then get.
#include <algorithm>

#include "vm/interpreter/calls.h"
#include "vm/jit/builder/translator.h"

namespace perigee::jit {
namespace {

// Sizes are in instructions that have run.
constexpr std::size_t tiny_size = 10;
constexpr std::size_t largest_inlined_size = 100;
constexpr std::size_t largest_recursive_size = 40;
constexpr std::size_t largest_size_with_loop = 40;  // a loop repays the cost of its call
constexpr std::size_t inlining_budget = 400;
constexpr int deepest_inlining = 8;

// How often a call must run, for each entry into the code and for each instruction that it adds.
constexpr float least_frequency_for_size = 0.008F;

std::size_t observed_size(const Profile& profile) {
  return std::ranges::count_if(profile.feedback, [](const Feedback& each) { return each.count != 0; });
}

bool has_turning_loop(const Profile& profile) {
  const std::uint32_t calls = profile.feedback[profile.first_index()].count;
  return !profile.loops.empty() ||
         std::ranges::any_of(profile.feedback, [&](const Feedback& each) { return each.count > 4 * calls; });
}

}  // namespace

bool Translator::can_inline(const Function& function, int callee, int argument_count) {
  const Profile* profile = Profile::of(function);
  if (profile == nullptr || profile->resists_inlining || profile->is_given_up ||
      profile->feedback[profile->first_index()].count == 0)
    return false;
  const int extra = function.proto->is_vararg ? 2 * std::max<int>(argument_count, function.parameter_count) + 1 : 0;
  if (callee + 1 + extra + register_at(function.frame_size) > most_inlined_slots || frame_->depth >= deepest_inlining)
    return false;

  const auto recursion = static_cast<std::size_t>(std::ranges::count(inlined_functions_, &function));
  const std::size_t size = observed_size(*profile);
  if (size <= tiny_size && recursion == 0) return inlined_size_ < 2 * inlining_budget;
  // An object that is passed on stays virtual only if the call is inlined.
  const auto arguments = std::span(path.slots).subspan(std::min<std::size_t>(callee, path.slots.size()));
  const bool saves_object = std::ranges::any_of(
      arguments, [](const Slot& each) { return each.payload != nullptr && each.payload->is_virtual(); });
  const std::size_t largest = recursion != 0                                ? largest_recursive_size / recursion
                              : !saves_object && has_turning_loop(*profile) ? largest_size_with_loop
                                                                            : largest_inlined_size;
  return size <= largest && recursion <= 2 && inlined_size_ + size <= inlining_budget &&
         path.frequency >= least_frequency_for_size * static_cast<float>(size);
}

// The callee's slot has its Link.
void Translator::inline_frame(Function& function, int callee, int end, Origin origin) {
  Profile& profile = *Profile::of(function);
  set_list_end(no_list);
  discard_from(end);
  int base = callee + 1;
  for (; end < base + function.parameter_count; ++end) write(end, nil());
  if (function.proto->is_vararg) {
    write(end, {link_constant(Link(Link::Kind::varargs, end - callee)), read_payload(callee)});
    for (int index = 0; index < function.parameter_count; ++index) {
      copy(end + 1 + index, base + index);
      write(base + index, nil());
    }
    base = end + 1;
  }
  const std::uint64_t identity = (frame_->identity * 1'000'003 + frame_->profile.index_of(pc_) + 1) * 1'000'003 +
                                 reinterpret_cast<std::uintptr_t>(&function);
  Frame frame{profile,
              base,
              callee,
              origin.caller,
              origin.call,
              profile.has_variables_to_close,
              identity,
              frame_->depth + 1,
              origin.caller != nullptr ? place_of(*origin.caller, origin.call) : 0,
              Map<int, List<Path>>(pool)};
  inlined_size_ += observed_size(profile);
  inlined_functions_.push_back(&function);
  build_frame(frame, profile.first_index());
  inlined_functions_.pop_back();
}

bool Translator::inline_metamethod(Value function, std::initializer_list<Boxed> arguments) {
  const int callee = slot_at(frame_->profile.function.frame_size) + 1;
  if (!function.is_closure() ||
      !can_inline(*function.as_closure()->function, callee, static_cast<int>(arguments.size())))
    return false;
  write(callee - 1, constant_value(MetamethodNote{static_cast<std::uint32_t>(callee - frame_->base), 0}.as_value()));
  write(callee, {link_constant(Link(Link::Kind::metamethod, pc_)), object_constant(function.as_closure())});
  int end = callee + 1;
  for (const Boxed& argument : arguments) write(end++, argument);
  inline_frame(*function.as_closure()->function, callee, end, {frame_, pc_});
  return true;
}

// Once the arguments have been moved up, the instruction cannot be run again, so nothing after that may exit.
bool Translator::inline_call_metamethod(int callee, int end) {
  const Cases<Target>& targets = feedback().objects().targets;
  if (pc_->plain == Opcode::tail_call || feedback().saw(Feedback::is_unpredictable) || !targets.is_usable() ||
      targets.count != 1 || targets.items[0].key->kind != ObjectKind::table ||
      decide(has_tag(read_tag(callee), Tag::table)) == false) {
    return false;
  }
  auto* metatable = static_cast<Table*>(targets.items[0].key);
  const std::optional<Value> function = constant_metamethod(metatable, Metamethod::call);
  if (!function || !function->is_closure() || !can_inline(*function->as_closure()->function, callee, end - callee))
    return false;
  const Check has_it = is_equal(metatable_of(expect(callee, Tag::table)), object_constant(metatable));
  if (decide(has_it) == false) return false;
  guard(has_it);

  for (int index = end; index > callee; --index) copy(index, index - 1);
  write(callee, {link_constant(link_of(pc_)), object_constant(function->as_closure())});
  inline_frame(*function->as_closure()->function, callee, end + 1, {frame_, pc_});
  return true;
}

void Translator::give_up_inlining() {
  frame_->profile.resists_inlining = true;
  was_right_ = false;
  exit(ExitReason::rare_case);
}

}  // namespace perigee::jit
