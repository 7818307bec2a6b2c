// The part of the Emitter for constants, and for the nodes that a path has found to be something else.
#include "vm/jit/builder/core/emitter.h"

namespace perigee::jit {

Emitter::Emitter(State& runtime, Graph& built, Code& compiled, const BuildOptions& given)
    : Reducer(built, path_),
      state(runtime),
      code(compiled),
      options(given),
      dependencies(given.dependencies),
      pool(runtime.engine_memory),
      field_keys(pool),
      path_(pool) {
  path_.block = graph.add_block(1);
}

Node* Emitter::address_constant(std::uintptr_t address) {
  Node* node = constant(address);
  if (node->meaning == Meaning::number) node->meaning = Meaning::address;
  return node;
}

Node* Emitter::object_constant(Object* object) {
  Node* node = constant(reinterpret_cast<std::uintptr_t>(object));
  if (object != nullptr && std::exchange(node->meaning, Meaning::object) != Meaning::object)
    dependencies.refer_to(object);
  return node;
}

Boxed Emitter::constant_value(Value value) {
  if (!has_payload(value.tag)) return {constant(value.tag)};
  if (value.is_float()) return floating(*this, float_constant(value.as_float()));
  return boxed(*this, value.tag, value.is_collectable() ? object_constant(value.as_object()) : constant(value.bits));
}

bool Emitter::fits(Tag tag, const Node* payload) const {
  if (payload == nullptr || !has_payload(tag) || tag == Tag::floating) return true;
  if (payload->rep == Rep::floating) return false;
  if (!payload->is_constant() || !TagSet{tag}.has_collectable()) return true;
  return payload->meaning == Meaning::object && payload->as<Object>()->kind == static_cast<ObjectKind>(tag);
}

// A store of nil or of a boolean leaves the old payload in its place, so what is known of that may not fit the tag.
Node* Emitter::load_payload(Address address, const Node* tag) {
  const std::optional<Tag> known = tag_of(tag);
  if (known && !has_payload(*known)) return nullptr;
  Node* payload = load(address, known == Tag::floating ? Rep::floating : Rep::word);
  return !known || fits(*known, payload) ? payload : load(address.untracked());
}

Node* Emitter::exact_integer(Node* number) {
  Node* whole = to_exact_integer(number);
  if (!whole->is_constant() && whole->exit == nullptr) whole->exit = frame_state(ExitReason::wrong_guess);
  return whole;
}

Node* Emitter::select(Check check, Term if_true, Term if_false) {
  if (const std::optional<bool> holds = decide(check)) return constant(*holds ? if_true : if_false);
  return choose(resolved(check), constant(if_true), constant(if_false));
}

// The node is mapped to the first of them if it is any other, so that one comparison settles the matter.
Check Emitter::is_one_of(Node* node, std::span<Node* const> constants) {
  Node* mapped = node;
  for (Node* other : constants.subspan(1)) mapped = select(is_equal(mapped, other), constants[0], mapped);
  return is_equal(mapped, constants[0]);
}

Node* Emitter::current(Node* node) const {
  for (const auto& [old_node, new_node] : path_.replaced) {
    if (node == old_node) node = new_node;
  }
  return node;
}

Boxed Emitter::current(Boxed value) const {
  return {current(value.tag), value.payload != nullptr ? current(value.payload) : nullptr};
}

void Emitter::replace(Node* old_node, Node* new_node) {
  path_.replaced.emplace_back(old_node, new_node);
  for (Slot& each : path_.slots) {
    if (each.payload == old_node) each.payload = new_node;
    if (each.tag != old_node) continue;
    each.tag = new_node;
    if (each.is_stored) each.stored_tag = tag_of(new_node);
    if (!has_payload(*tag_of(new_node))) each.payload = nullptr;
  }
}

Node* Emitter::count_down(Address address, int amount, std::optional<ExitReason> reason) {
  Node* node = append_access(Op::count_down, Rep::none, address, constant(amount));
  if (reason) node->exit = frame_state(*reason);
  return node;
}

// A profiler's sample that falls into a helper is charged to the instruction that called it.
Node* Emitter::call_address(std::intptr_t helper, Rep rep, Aliases writes, std::initializer_list<Term> arguments) {
  List<Node*> inputs(pool);
  for (const Term argument : arguments) inputs.push_back(constant(argument));
  const Address helper_place = in_state(state.profiler.helper_place, "helper_place");
  if (state.profiler.are_set()) store(helper_place, path_.place);
  Node* node = append(Op::call_helper, rep, inputs, helper);
  node->aliases = writes;
  note_effects(*node);
  if (state.profiler.are_set()) store(helper_place, 0);
  return node;
}

}  // namespace perigee::jit
