#include "vm/tools/debugger/enclosing.h"

#include <algorithm>
#include <unordered_set>

#include "vm/tools/debugger/control_flow.h"
#include "vm/tools/debugger/inspection.h"

namespace perigee::tools {
namespace {

struct EnclosingLocal {
  [[nodiscard]] bool is_active_at(int pc) const { return variable->start_pc <= pc && pc < variable->end_pc; }

  const LocalVariable* variable;
  int index;  // its register
};

// The variable of a `local function` starts only after its closure is made, yet is in scope inside it.
std::optional<EnclosingLocal> local_around(const Definition& definition, std::string_view name,
                                           const Declaration* declaration) {
  std::vector<EnclosingLocal> found;
  const int latest_start = declaration != nullptr ? definition.next_pc() : definition.pc;
  int index = 0;
  for (const LocalVariable& local : definition.parent->locals) {
    if (local.start_pc > latest_start || local.end_pc <= definition.pc) continue;
    if (local.name == name) found.push_back({&local, index});
    ++index;
  }
  const std::ptrdiff_t ordinal = declaration != nullptr ? declaration->ordinal : std::ssize(found) - 1;
  return ordinal >= 0 && ordinal < std::ssize(found) ? std::optional(found[ordinal]) : std::nullopt;
}

// Whether the register that got the call's closure of this definition has kept it, and that is `closure`.
bool still_holds(const Frame& call, const Definition& definition, Value closure) {
  const int index = decode(*definition.parent, definition.pc).a.index;
  bool is_overwritten = false;
  for_each_step(*definition.parent, [&](int pc, const Step& step) {
    if (pc <= definition.pc || pc >= call.proto_pc() || step.a.kind != Operand::Kind::reg) return;
    is_overwritten |= step.operation == Operation::call ? step.a.index <= index : step.a.index == index;
  });
  // The slot of a function that is being called has a link in place of its tag.
  return !is_overwritten && call.base() + index <= call.end() && call.base()[index].bits == closure.bits;
}

std::optional<Frame> find_maker(std::span<const Frame> calls, const Definition& definition, Value closure) {
  if (!closure.is_closure()) return std::nullopt;
  const ControlFlow flow(*definition.parent);
  for (const Frame& call : calls) {
    if (call.proto() != definition.parent || !flow.dominates(definition.pc, call.proto_pc())) continue;
    if (!closure.as_closure()->function->has_many_closures || still_holds(call, definition, closure)) return call;
  }
  return std::nullopt;
}

// A variable that is still open keeps those below it in scope.
std::optional<Frame> find_by_open_upvalue(std::span<const Frame> calls, const Proto& owner, int index, Value closure) {
  for (const Frame& call : calls) {
    const auto is_above = [&](const Upvalue* upvalue) {
      return upvalue->is_open() && std::less_equal()(call.base() + index, upvalue->location) &&
             std::less()(upvalue->location, call.end());
    };
    if (call.proto() == &owner && std::ranges::any_of(closure.as_closure()->upvalues(), is_above)) return call;
  }
  return std::nullopt;
}

// Looks among what the calls and the loaded modules lead to, the nearest first, and gives up in a large heap.
template <typename Predicate>
Closure* search_closures(State& state, std::span<const Frame> calls, Predicate is_wanted) {
  constexpr int most_values = 50'000;
  std::vector<Value> queue;
  std::unordered_set<const Object*> seen;
  int value_count = 0;
  const auto reach = [&](Value value) {
    if ((value.is_table() || value.is_closure()) && seen.insert(value.as_object()).second) queue.push_back(value);
    return ++value_count < most_values;
  };
  for (const Frame& call : calls) reach(call.function());
  reach(state.registry->get(state.loaded_modules_key));
  for (const Frame& call : calls) {
    for (int index = 1; call.proto() != nullptr && get_local(call, index); ++index)
      reach(get_local(call, index)->value);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Value value = queue[next];
    if (value.is_closure()) {
      if (is_wanted(*value.as_closure())) return value.as_closure();
      for (const Upvalue* upvalue : value.as_closure()->upvalues()) reach(*upvalue->location);
      continue;
    }
    if (value.as_table()->metatable != nullptr) reach(value.as_table()->metatable);
    KeyValue entry;
    for (std::size_t position = 0; value.as_table()->next(position, entry) && reach(entry.value);) continue;
  }
  return nullptr;
}

// A main function that runs once has one of each variable outside its loops. The command runs its script once. For any
// other, a function that is still at its only closure shows that.
std::optional<Binding> find_in_main(Source& source, std::span<const Frame> calls, const Definition& definition,
                                    const EnclosingLocal& local) {
  const ControlFlow flow(source.main);
  if (flow.is_in_loop(*local.variable)) return std::nullopt;
  for (const Frame& call : calls) {
    if (call.proto() != &source.main || !local.is_active_at(call.proto_pc())) continue;
    const Function* child = call.function().as_closure()->function->children()[definition.child_index];
    const bool is_first_run = (&call == &calls.back() && !call.is_tail_call()) ||
                              (flow.dominates(definition.pc, call.proto_pc()) && !child->has_many_closures);
    return is_first_run ? std::optional(Binding::of_local(call, local.index)) : std::nullopt;
  }
  const auto captures_it = [&](const Closure& closure) {
    const Function& function = *closure.function;
    if (function.chunk->chunk->main != &source.main || function.has_many_closures) return false;
    const std::vector<Definition> around = source.definitions_around(*function.proto);
    const auto is_it = [&](const Capture& capture) { return capture.in_stack && capture.index == local.index; };
    return around.size() == 1 && (local.is_active_at(around[0].pc) || local.is_active_at(around[0].next_pc())) &&
           std::ranges::any_of(function.proto->captures, is_it);
  };
  Closure* sibling = search_closures(calls.front().thread().state, calls, captures_it);
  Upvalue* upvalue = sibling != nullptr ? upvalue_named(sibling, local.variable->name) : nullptr;
  return upvalue != nullptr ? std::optional(Binding::of_upvalue(upvalue)) : std::nullopt;
}

Binding out_of_reach(std::string_view name, const Proto& owner) {
  const std::string place =
      owner.line_defined == 0 ? "the main chunk" : "the function at line " + std::to_string(owner.line_defined);
  return {.kind = Binding::Kind::unavailable,
          .reason = "the value of '" + std::string(name) + "' is not available: it is a local of " + place +
                    ", and this function has not captured it"};
}

}  // namespace

Binding find_enclosing(Source& source, const Frame& frame, std::string_view name, const Declaration* declaration) {
  State& state = frame.thread().state;
  const std::vector<Frame> calls = active_calls(*state.thread);
  const std::vector<Definition> definitions = source.definitions_around(*frame.proto());
  Value closure = frame.function();  // of the definition at hand, or nil once that is not known
  int depth = static_cast<int>(definitions.size());
  for (const Definition& definition : definitions) {
    std::optional<Frame> maker = find_maker(calls, definition, closure);
    const bool may_be_here = declaration == nullptr || declaration->depth == depth;
    if (const auto local = may_be_here ? local_around(definition, name, declaration) : std::nullopt) {
      if (!maker) maker = find_by_open_upvalue(calls, *definition.parent, local->index, frame.function());
      if (maker && local->is_active_at(maker->proto_pc())) return Binding::of_local(*maker, local->index);
      const bool is_of_main = definition.parent->line_defined == 0;
      const std::optional<Binding> found = is_of_main ? find_in_main(source, calls, definition, *local) : std::nullopt;
      return found.value_or(out_of_reach(name, *definition.parent));
    }
    closure = maker ? maker->function() : Value();
    if (Upvalue* upvalue = upvalue_named(closure, name)) return Binding::of_upvalue(upvalue);
    --depth;
  }
  if (name != "_ENV") return {};
  if (source.environment != nullptr) return Binding::of_upvalue(source.environment);
  return source.had_other_environment ? out_of_reach(name, source.main) : Binding::of_constant(state.globals());
}

}  // namespace perigee::tools
