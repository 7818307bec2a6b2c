#include "vm/tools/debugger/function_lookup.h"

#include <algorithm>

#include "vm/platform/paths.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/metatables.h"
#include "vm/tools/debugger/binding.h"
#include "vm/tools/debugger/control_flow.h"
#include "vm/tools/debugger/held.h"
#include "vm/tools/definitions.h"

namespace perigee::tools {
namespace {

// "M" for a chunk that ends in `return M`.
std::string returned_variable(const Proto& main) {
  std::string name;
  for_each_step(main, [&](int pc, const Step& step) {
    if (step.operation != Operation::return_values || step.count != 1) return;
    if (const auto variable = name_operand(main, pc, step.a)) name = variable->name;
  });
  return name;
}

// "time" for "text.parse.time", if the source is text/parse.lua or text/parse/init.lua. Otherwise empty.
std::string name_within_module(const Source& source, const std::string& name) {
  const std::string file = "/" + platform::with_slashes(source.name);
  for (std::size_t dot = name.rfind('.'); dot != std::string::npos && dot > 0; dot = name.rfind('.', dot - 1)) {
    std::string module = "/" + name.substr(0, dot);
    std::ranges::replace(module, '.', '/');
    if (file.ends_with(module + ".lua") || file.ends_with(module + "/init.lua")) return name.substr(dot + 1);
  }
  return {};
}

// It follows __index tables, so that a method is found from an object or a subclass.
Value member_of(State& state, Value object, std::string_view name) {
  constexpr int longest_chain = 32;
  const Value key = new_string(state, name);
  for (int step = 0; step < longest_chain && !object.is_nil(); ++step) {
    if (const Value found = object.is_table() ? object.as_table()->get(key) : Value(); !found.is_nil()) return found;
    object = metamethod_of(state, object, Metamethod::index);
  }
  return {};
}

// `path` is empty, or starts with a dot.
Value follow_path(State& state, Value value, std::string_view path) {
  while (!path.empty()) {
    const std::size_t end = std::min(path.find('.', 1), path.size());
    value = member_of(state, value, path.substr(1, end - 1));
    path.remove_prefix(end);
  }
  return value;
}

Value variable_of(const Frame& frame, std::string_view name) {
  const Upvalue* upvalue = upvalue_named(frame.function(), name);
  Value found = upvalue != nullptr ? *upvalue->location : Value();
  if (frame.proto() == nullptr || frame.pc() == nullptr) return found;
  for (int index = 1; const std::optional<Variable> local = get_local(frame, index); ++index) {
    if (local->name == name) found = local->value;
  }
  return found;
}

}  // namespace

std::vector<const Proto*> functions_defined_as(const Source& source, std::string name) {
  std::ranges::replace(name, ':', '.');
  const std::string inner = name_within_module(source, name);
  const std::string exported = inner.empty() ? "" : returned_variable(source.main) + "." + inner;
  std::vector<const Proto*> found;
  std::vector<const Proto*> private_ones;  // a module may end in `return { time = time }`
  for_each_definition(source.main, [&](const Proto& proto, const std::optional<std::string>& defined) {
    if (!defined) return;
    if (*defined == name || defined->ends_with("." + name) || *defined == exported) found.push_back(&proto);
    if (*defined == inner) private_ones.push_back(&proto);
  });
  return found.empty() ? private_ones : found;
}

std::vector<Value> functions_reached_by(State& state, std::string name) {
  constexpr int most_calls = 16;
  std::ranges::replace(name, ':', '.');
  const std::string_view whole = name;
  const std::size_t first_dot = std::min(whole.find('.'), whole.size());
  std::vector<Value> found;
  std::vector<Held> roots;  // a function may come from a weak table, which making the next key can clear
  const auto try_from = [&](Value start, std::size_t start_size) {
    const Value value = follow_path(state, start, whole.substr(start_size));
    if (!value.is_function()) return;
    found.push_back(value);
    roots.push_back(hold(state, value));
  };
  std::optional<Frame> frame = Frame::newest(*state.thread);
  for (int count = 0; frame && count < most_calls; frame = frame->caller(), ++count)
    try_from(variable_of(*frame, whole.substr(0, first_dot)), first_dot);
  try_from(member_of(state, state.globals(), whole.substr(0, first_dot)), first_dot);
  const Value modules = state.registry->get(state.loaded_modules_key);
  for (std::size_t size = 1; size <= whole.size(); ++size) {
    if (size == whole.size() || whole[size] == '.') try_from(member_of(state, modules, whole.substr(0, size)), size);
  }
  return found;
}

}  // namespace perigee::tools
