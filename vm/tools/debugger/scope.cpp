#include "vm/tools/debugger/scope.h"

#include "compiler/dialect/execution.h"
#include "compiler/dialect/syntax.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/environments.h"
#include "vm/stdlib/library.h"
#include "vm/tools/debugger/enclosing.h"

namespace perigee::tools {
namespace {

Value value_of_constant(State& state, const Declaration& declaration) {
  switch (declaration.value.kind) {
    case Constant::Kind::nil: break;
    case Constant::Kind::boolean: return Value::boolean(declaration.value.boolean);
    case Constant::Kind::integer: return Value::integer(declaration.value.integer);
    case Constant::Kind::floating: return Value::floating(declaration.value.floating);
    case Constant::Kind::string: return new_string(state, declaration.text);
    case Constant::Kind::c_number: break;  // no dialect has both these and constant variables
  }
  return {};
}

}  // namespace

const Declarations* Scope::declarations() const {
  return source_ != nullptr ? source_->declarations_at(*frame_.proto(), frame_.proto_pc()) : nullptr;
}

int Scope::depth() const { return static_cast<int>(source_->definitions_around(*frame_.proto()).size()) + 1; }

int Scope::find_local(std::string_view name) const {
  int found = -1;
  for (int index = 0; const auto local = name_local(*frame_.proto(), frame_.proto_pc(), index); ++index) {
    if (local == name && get_local(frame_, index + 1)) found = index;
  }
  return found;
}

// A vararg table that the function only indexes is never made. A main function has no variable for its arguments.
Binding Scope::bind_local(int index) const {
  const Proto& proto = *frame_.proto();
  const bool is_absent_table = proto.is_vararg && proto.line_defined != 0 && rule::has_vararg_tables(*proto.dialect) &&
                               !proto.has_vararg_table && index == proto.parameter_count;
  if (!is_absent_table) return Binding::of_local(frame_, index);
  State& state = frame_.thread().state;
  Table* table = new_table(state, varargs_of(frame_.base()).size(), 1);
  table->set_list(state, 0, varargs_of(frame_.base()));
  set_named(state, table, "n", Value::integer(std::ssize(varargs_of(frame_.base()))));
  return Binding::of_constant(table);
}

Binding Scope::find(std::string_view name) const {
  State& state = frame_.thread().state;
  const Declarations* known = declarations();
  const Declaration* declaration = known != nullptr && known->contains(name) ? &known->find(name)->second : nullptr;
  if (declaration != nullptr && declaration->kind == Declaration::Kind::global) return {};
  if (declaration != nullptr && declaration->kind == Declaration::Kind::constant)
    return Binding::of_constant(value_of_constant(state, *declaration));
  if (const int index = frame_.proto() != nullptr ? find_local(name) : -1; index >= 0) return bind_local(index);
  if (Upvalue* upvalue = upvalue_named(frame_.function(), name)) return Binding::of_upvalue(upvalue);
  if (name == "_ENV" && rule::has_function_environments(state.dialect)) return environment();
  if (source_ != nullptr && (declaration != nullptr || known == nullptr))
    return find_enclosing(*source_, frame_, name, declaration);
  return name == "_ENV" ? Binding::of_constant(state.globals()) : Binding();
}

Binding Scope::environment() const {
  const State& state = frame_.thread().state;
  if (!rule::has_function_environments(state.dialect)) return find("_ENV");
  return Binding::of_constant(frame_.proto() != nullptr ? environment_of(state, frame_.function()) : state.globals());
}

std::vector<NamedValue> Scope::locals() const {
  std::vector<NamedValue> variables;
  if (frame_.proto() == nullptr) return variables;
  const Declarations* known = declarations();
  const auto is_shadowed = [known](std::string_view name) {
    return known != nullptr && known->contains(name) && known->find(name)->second.kind != Declaration::Kind::local;
  };
  for (int index = 0; const auto name = name_local(*frame_.proto(), frame_.proto_pc(), index); ++index) {
    if (name->starts_with('(') || find_local(*name) != index || is_shadowed(*name)) continue;
    const Binding binding = bind_local(index);
    variables.push_back({std::string(*name), binding.read(), binding.kind == Binding::Kind::constant});
  }
  if (known == nullptr) return variables;
  const int own_depth = depth();
  for (const auto& [name, declaration] : *known) {
    if (declaration.kind == Declaration::Kind::constant && declaration.depth == own_depth)
      variables.push_back({name, value_of_constant(frame_.thread().state, declaration), true});
  }
  return variables;
}

std::vector<NamedValue> Scope::upvalues() const {
  std::vector<NamedValue> variables;
  for (int index = 1; const std::optional<Variable> each = get_upvalue(frame_.function(), index); ++index) {
    if (frame_.proto() != nullptr && each->name != "_ENV" && find(each->name).kind == Binding::Kind::upvalue)
      variables.push_back({std::string(each->name), each->value});
  }
  return variables;
}

}  // namespace perigee::tools
