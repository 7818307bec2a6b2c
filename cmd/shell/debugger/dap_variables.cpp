#include "cmd/shell/debugger/dap_variables.h"

#include <algorithm>
#include <charconv>

#include "cmd/shell/diagnostics/words.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"
#include "vm/tools/debugger/inspection.h"

namespace perigee::shell {
namespace {

// For a client that does not ask for pages.
constexpr std::int64_t largest_page = 10'000;

}  // namespace

DapVariables::DapVariables(const tools::Stop& stop)
    : stop_(stop), state_(stop.thread.state), kept_(state_, new_table(state_)) {}

std::size_t DapVariables::frame_of(const Json& arguments) const {
  const auto id = arguments.value<std::int64_t>("frameId", 1);
  if (id < 1 || id > std::ssize(stop_.calls)) throw DapRefusal{"there is no such frame"};
  return id - 1;
}

DapVariables::Container DapVariables::container_of(const Json& arguments) const {
  const auto reference = arguments.at("variablesReference").get<std::int64_t>();
  if (reference < 1 || reference > std::ssize(containers_)) throw DapRefusal{"there is no such reference"};
  return containers_[reference - 1];
}

std::size_t DapVariables::refer_to(Container container) {
  containers_.push_back(container);
  kept_.value.as_table()->set_integer(state_, std::ssize(containers_), container.value);
  return containers_.size();
}

Json DapVariables::describe(Value value, std::size_t frame, const char* text_key) {
  Json described{
      {text_key, tools::summary_of(state_, value)}, {"type", type_name(value.type())}, {"variablesReference", 0}};
  const bool has_children =
      value.is_table() || value.is_thread() || (value.is_userdata() && metatable_of(state_, value) != nullptr);
  if (has_children) described["variablesReference"] = refer_to({Container::Kind::value, frame, value});
  if (value.is_table()) described["indexedVariables"] = value.as_table()->length(state_);
  return described;
}

std::vector<DapVariables::Child> DapVariables::named_children(const Container& container) {
  std::vector<Child> children;
  const auto add = [&](const std::vector<Variable>& variables, const std::string& prefix) {
    for (const Variable& each : variables) children.push_back({prefix + std::string(each.name), {}, each.value});
  };
  if (container.kind == Container::Kind::locals) add(tools::locals_of(stop_.calls[container.frame]), "");
  if (container.kind == Container::Kind::upvalues) add(tools::upvalues_of(stop_.calls[container.frame]), "");
  if (container.value.is_thread() && container.value.as_thread() != &stop_.thread) {
    for (auto frame = Frame::newest(*container.value.as_thread()); frame && std::ssize(children) < largest_page;
         frame = frame->caller())
      add(tools::locals_of(*frame), tools::name_of_call(*frame) + ":" + std::to_string(frame->line()) + " ");
  }
  if (container.value.is_table()) {
    const Table& table = *container.value.as_table();
    const auto length = static_cast<std::uint64_t>(table.length(state_));
    KeyValue entry;
    for (std::size_t position = 0; table.next(position, entry);) {
      if (entry.key.is_integer() && entry.key.bits - 1 < length) continue;
      const bool is_plain = entry.key.is_string() && is_name(entry.key.as_string()->view());
      children.push_back(
          {is_plain ? std::string(entry.key.as_string()->view()) : "[" + tools::summary_of(state_, entry.key) + "]",
           entry.key, entry.value});
    }
    std::ranges::sort(children, {}, &Child::name);
  }
  if (container.value.is_table() || container.value.is_userdata()) {
    if (Table* metatable = exposed_metatable_of(state_, container.value))
      children.push_back({"(metatable)", {}, metatable});
  }
  return children;
}

Json DapVariables::scopes(const Json& arguments) {
  const std::size_t frame = frame_of(arguments);
  const auto scope = [&](const char* name, Container container) {
    return Json{{"name", name},
                {"variablesReference", refer_to(container)},
                {"expensive", container.kind == Container::Kind::value}};
  };
  return {{"scopes",
           {scope("Locals", {Container::Kind::locals, frame}), scope("Upvalues", {Container::Kind::upvalues, frame}),
            scope("Globals", {Container::Kind::value, frame, tools::environment_of(stop_.calls[frame])})}}};
}

Json DapVariables::variables(const Json& arguments) {
  const Container container = container_of(arguments);
  const std::string filter = arguments.value("filter", "");
  const std::int64_t length =
      container.value.is_table() && filter != "named" ? container.value.as_table()->length(state_) : 0;
  const std::vector<Child> named = filter != "indexed" ? named_children(container) : std::vector<Child>();
  const auto wanted = arguments.value<std::int64_t>("count", 0);
  const std::int64_t count = wanted > 0 ? std::min(wanted, largest_page) : largest_page;

  Json page = Json::array();
  for (auto index = std::max<std::int64_t>(arguments.value<std::int64_t>("start", 0), 0);
       index - length < std::ssize(named) && std::ssize(page) < count; ++index) {
    const bool is_item = index < length;
    page.push_back(describe(is_item ? container.value.as_table()->get_integer(index + 1) : named[index - length].value,
                            container.frame, "value"));
    page.back()["name"] = is_item ? "[" + std::to_string(index + 1) + "]" : named[index - length].name;
  }
  return {{"variables", std::move(page)}};
}

// The first result, which stays on the stack.
Value DapVariables::run(std::size_t frame, const std::string& source) {
  const std::optional<int> count = tools::evaluate(stop_.thread, stop_.calls[frame], source);
  if (!count) throw DapRefusal{tools::message_of(state_, stop_.thread.top[-1])};
  return *count != 0 ? stop_.thread.top[-*count] : Value();
}

Json DapVariables::evaluate(const Json& arguments) {
  const std::size_t frame = frame_of(arguments);
  return describe(run(frame, arguments.at("expression").get<std::string>()), frame, "result");
}

Json DapVariables::set_variable(const Json& arguments) {
  const Container container = container_of(arguments);
  const auto name = arguments.at("name").get<std::string>();
  const std::string source = "(" + arguments.at("value").get<std::string>() + "\n)";
  const std::vector<Child> children = named_children(container);
  const auto child = std::ranges::find(children, name, &Child::name);
  if (container.kind != Container::Kind::value) {
    if (child == children.end()) throw DapRefusal{"there is no variable '" + name + "'"};
    run(container.frame, name + " = " + source);
    return describe(run(container.frame, name), container.frame, "value");
  }

  Rooted key(state_, child != children.end() ? child->key : Value());
  if (std::int64_t index = 0; key.value.is_nil() && name.starts_with('[') &&
                              std::from_chars(name.data() + 1, name.data() + name.size(), index).ptr == &name.back()) {
    key.value = Value::integer(index);
  }
  if (key.value.is_nil() || !container.value.is_table()) throw DapRefusal{"'" + name + "' cannot be set"};
  const Value value = run(container.frame, source);
  container.value.as_table()->set(state_, key.value, value);
  return describe(value, container.frame, "value");
}

}  // namespace perigee::shell
