#include "vm/jit/builder/entries.h"

#include "vm/jit/builder/core/layout.h"

namespace perigee::jit {
namespace {

constexpr std::int64_t slot_size = sizeof(Value);

// Null if the function has several.
Node* only_closure(Builder& b) {
  return b.code.profile->function.has_many_closures ? nullptr : b.object_constant(b.options.base[-1].as_closure());
}

// The one that the register has always had at the entry, if that matters.
std::optional<Tag> usual_tag(Builder& b, int index) {
  const TagSet seen = b.code.entry_point().tags[index];
  const bool is_live = b.code.profile->flow().live_at(b.code.entry_index)[index];
  return is_live && seen.size() == 1 ? std::optional(seen.first()) : std::nullopt;
}

// A count hook and the profiler have their own business at the entry.
bool has_direct_entry(Builder& b, const Function* function) {
  return b.code.uses(Optimization::direct_entry) && function == &b.code.profile->function && !b.code.is_osr &&
         !function->proto->is_vararg && !b.code.counts_instructions && !b.state.profiler.are_set();
}

Node* direct_entry_handler(Builder& b) {
  DirectEntry& entry = b.direct_entry;
  if (entry.handler != nullptr) return entry.handler;
  Block& first = b.graph.blocks.front();
  Node* mark = b.graph.add_node(Op::past_entry_checks, Rep::none);
  mark->block = &first;
  first.nodes.insert(first.nodes.begin() + static_cast<std::ptrdiff_t>(entry.position), mark);
  return entry.handler = b.graph.add_node(Op::direct_entry, Rep::word);
}

void expect_room(Builder& b, int new_base) {
  Node* need = b.graph.unique_constant((new_base - root_base) * slot_size, Meaning::number);
  b.direct_entry.stack_needs.push_back(need);
  Node* frame_end = b.emit(Op::add, {b.stack.pointer_to(root_base), need});
  b.guard(!is_below(b.load(b.in_state(b.state.stack_limit, "stack_limit")), frame_end), ExitReason::rare_case);
}

}  // namespace

void check_entry(Builder& b) {
  if (Node* closure = only_closure(b)) b.guard(is_equal(b.stack.read_payload(0), closure), ExitReason::new_path);
  // A hook's own instructions must not exit for the hook, which is never due there.
  if (b.graph.counts_instructions)
    b.guard(is_equal(b.load(member::is_in_hook.of(running_thread(b))), 0), ExitReason::rare_case);

  const RegisterSet open = b.code.profile->flow().open_at(b.code.entry_index);
  for (int each = 0; each < std::ssize(b.code.entry_point().tags); ++each) {
    if (open[each]) {
      b.stack.open(root_base + each);
    } else if (const std::optional<Tag> tag = usual_tag(b, each)) {
      b.guard(has_tag(b.stack.read_tag(root_base + each), *tag), ExitReason::new_path);
    }
  }
  b.direct_entry.position = b.path().block->nodes.size();
}

Node* try_direct_entry(Builder& b, const Function* function, int callee, int end, int new_base) {
  if (!has_direct_entry(b, function) || end <= callee + function->parameter_count) return nullptr;
  List<Check> checks(b.pool);
  if (Node* closure = only_closure(b)) checks.push_back(is_equal(b.stack.read_payload(callee), closure));
  for (int each = 0; each < function->parameter_count; ++each) {
    if (const std::optional<Tag> tag = usual_tag(b, each))
      checks.push_back(has_tag(b.stack.read_tag(callee + 1 + each), *tag));
  }
  if (std::ranges::any_of(checks, [&](Check each) { return b.decide(each) == false; })) return nullptr;
  for (const Check each : checks) b.guard(each, ExitReason::new_path);

  // After either exit, the interpreter makes the call, and the ordinary entry does what is needed.
  if (new_base != root_base) expect_room(b, new_base);
  poll(b, ExitReason::rare_case);
  return direct_entry_handler(b);
}

void finish_entry(Builder& b) {
  for (Node* need : b.direct_entry.stack_needs) need->immediate += (b.graph.slot_count - root_base) * slot_size;
}

}  // namespace perigee::jit
