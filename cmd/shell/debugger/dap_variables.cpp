#include "cmd/shell/debugger/dap_variables.h"

#include <algorithm>

#include "cmd/shell/debugger/command_input.h"
#include "cmd/shell/debugger/presentation.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"
#include "vm/tools/debugger/inspection.h"
#include "vm/tools/debugger/summaries.h"

namespace perigee::shell {
namespace {

using tools::hold;

// The items before the first hole. `#` may be far beyond what a table with holes has.
std::int64_t list_size_of(Value value) {
  std::int64_t size = 0;
  while (value.is_table() && !value.as_table()->get_integer(size + 1).is_nil()) ++size;
  return size;
}

std::int64_t entry_count_of(const Table& table) {
  std::int64_t count = 0;
  KeyValue entry;
  for (std::size_t position = 0; table.next(position, entry);) ++count;
  return count;
}

// Numbers in their order, then names, then the rest.
std::pair<int, double> rank_of_key(Value key) {
  return key.is_number() ? std::pair(0, key.as_number()) : std::pair(tools::is_field_name(key) ? 1 : 2, 0.0);
}

}  // namespace

DapVariables::Container DapVariables::container_of(const Json& arguments) const {
  const int reference = arguments.integer("variablesReference");
  if (reference < 1 || reference > std::ssize(containers_)) throw Refusal{"there is no such reference"};
  return containers_[reference - 1];
}

std::size_t DapVariables::refer_to(Container container) {
  containers_.push_back(std::move(container));
  return containers_.size();
}

// Given a number of items, VS Code asks for the other children only if it has their number too.
Json DapVariables::describe(const Child& child, int frame_id, const char* text_key) {
  const Value value = *child.value;
  Json described = Json::object({{text_key, tools::summary_of(thread_, value)}, {"variablesReference", 0}});
  if (client_.shows_types()) described.set("type", display_type_name(state_, value));
  const bool has_metatable = metatable_of(state_, value) != nullptr;
  if (value.is_table() || value.is_thread() || (value.is_userdata() && has_metatable))
    described.set("variablesReference", refer_to({Container::Kind::value, frame_id, child.value, child.path}));
  if (value.is_table()) {
    const std::int64_t size = list_size_of(value);
    described.set("indexedVariables", size);
    described.set("namedVariables", entry_count_of(*value.as_table()) - size + (has_metatable ? 1 : 0));
  }
  return described;
}

std::vector<DapVariables::Child> DapVariables::scope_children(const Container& container) {
  std::vector<Child> children;
  const tools::Stop& stop = stack_.stop();
  const bool has_locals = container.kind == Container::Kind::locals;
  if (has_locals && container.frame_id == 1) {
    if (stop.reason == tools::Stop::Reason::error)
      children.push_back({"(error)", hold(state_, stop.error), {}, {}, true});
    for (std::size_t index = 0; stop.results && index < stop.results->size(); ++index) {
      const std::string number = stop.results->size() > 1 ? " " + std::to_string(index + 1) : "";
      children.push_back({"(return value" + number + ")", (*stop.results)[index], {}, {}, true});
    }
  }
  const tools::Scope scope = stack_.scope(container.frame_id);
  for (const tools::NamedValue& each : has_locals ? scope.locals() : scope.upvalues())
    children.push_back({each.name, hold(state_, each.value), {}, each.name, each.is_constant});
  return children;
}

DapVariables::Child DapVariables::field_of(const Container& container, Value key, Value value) {
  const bool is_plain = tools::is_field_name(key);
  const std::string name =
      is_plain ? std::string(key.as_string()->view())
               : "[" + (key.is_string() ? tools::quoted(key.as_string()->view()) : tools::brief_of(state_, key)) + "]";
  const bool has_path = !container.path.empty() && (key.is_string() || key.is_integer() || key.is_boolean());
  return {name, hold(state_, value), hold(state_, key), has_path ? container.path + (is_plain ? "." : "") + name : ""};
}

std::vector<DapVariables::Child> DapVariables::named_children(const Container& container) {
  if (container.kind == Container::Kind::results) return container.results;
  if (container.value == nullptr) return scope_children(container);
  const Value value = *container.value;
  std::vector<Child> children;
  if (value.is_thread() && value.as_thread() != &thread_) {
    for (auto frame = Frame::newest(*value.as_thread()); frame; frame = frame->caller()) {
      const std::string call = tools::name_of_call(*frame) + ":" + std::to_string(frame->line()) + " ";
      for (const tools::NamedValue& each : stack_.scope_of(*frame).locals())
        children.push_back({call + each.name, hold(state_, each.value), {}, {}, true});
    }
  }
  if (value.is_table()) {
    const auto size = static_cast<std::uint64_t>(list_size_of(value));
    KeyValue entry;
    for (std::size_t position = 0; value.as_table()->next(position, entry);) {
      if (!entry.key.is_integer() || entry.key.bits - 1 >= size)
        children.push_back(field_of(container, entry.key, entry.value));
    }
    std::ranges::sort(children, {},
                      [](const Child& each) { return std::pair(rank_of_key(*each.key), std::string_view(each.name)); });
  }
  if (Table* metatable = value.is_table() || value.is_userdata() ? exposed_metatable_of(state_, value) : nullptr)
    children.push_back({"(metatable)", hold(state_, metatable), {}, {}, true});
  return children;
}

Json DapVariables::scopes(const Json& arguments) {
  const int id = stack_.frame_id(arguments);
  const auto scope = [&](const char* name, Container container) {
    const bool is_expensive = container.value != nullptr;
    return Json::object(
        {{"name", name}, {"variablesReference", refer_to(std::move(container))}, {"expensive", is_expensive}});
  };
  Json all = Json::list();
  all.add(scope("Locals", {Container::Kind::locals, id}).set("presentationHint", "locals"));
  all.add(scope("Upvalues", {Container::Kind::upvalues, id}));
  const tools::Binding environment = stack_.scope(id).environment();
  if (environment.kind != tools::Binding::Kind::unavailable)
    all.add(scope("Globals", {Container::Kind::value, id, hold(state_, environment.read()), "_ENV"}));
  return Json::object({{"scopes", all}});
}

// A __tostring may change the table, so each item is read when its turn comes.
Json DapVariables::variables(const Json& arguments) {
  const Container container = container_of(arguments);
  const std::string filter = arguments.text_or("filter", "");
  const std::int64_t size = container.value != nullptr && filter != "named" ? list_size_of(*container.value) : 0;
  const std::vector<Child> named = filter != "indexed" ? named_children(container) : std::vector<Child>();
  const std::int64_t start = std::max(arguments.integer_or("start", 0), 0);
  const std::int64_t count = arguments.integer_or("count", 0);
  const std::int64_t end = std::min(size + std::ssize(named), count > 0 ? start + count : INT64_MAX);

  Json page = Json::list();
  for (std::int64_t index = start; index < end; ++index) {
    const Child child = index < size ? field_of(container, Value::integer(index + 1),
                                                container.value->as_table()->get_integer(index + 1))
                                     : named[index - size];
    Json described = describe(child, container.frame_id, "value");
    described.set("name", child.name);
    if (!child.path.empty()) described.set("evaluateName", child.path);
    if (child.is_read_only) described.set("presentationHint", Json::object({{"attributes", Json::list({"readOnly"})}}));
    page.add(described.packed());
  }
  return std::move(Json::object().set("variables", std::move(page)));
}

void DapVariables::require_expression(const std::string& text) const {
  std::string problem = tools::expression_problem(text, state_.compile, state_.dialect);
  if (!problem.empty()) throw Refusal{std::move(problem)};
}

int DapVariables::run(int frame_id, const std::string& text) {
  const std::optional<int> count = tools::evaluate(thread_, stack_.scope(frame_id), text);
  if (!count) throw Refusal{tools::message_of(thread_, thread_.top[-1])};
  return *count;
}

// The console gets what the prompt shows, a copy a whole string, and any other view one line.
Json DapVariables::evaluate(const Json& arguments) {
  const int frame_id = stack_.frame_id(arguments);
  const std::string context = arguments.text_or("context", "");
  const bool is_copy = context == "clipboard" || context == "variables";
  if (context == "hover" || context == "watch") require_expression(arguments.text("expression"));
  const int count = run(frame_id, arguments.text("expression"));
  Container all{Container::Kind::results, frame_id};
  for (int number = 1; number <= count; ++number)
    all.results.push_back(
        {"[" + std::to_string(number) + "]", hold(state_, thread_.top[number - 1 - count]), {}, {}, true});

  std::string text;
  for (const Child& each : all.results) {
    const Value value = *each.value;
    text += &each != all.results.data() ? ", " : "";
    text += is_copy && value.is_string()   ? tools::quoted(value.as_string()->view())
            : is_copy || context == "repl" ? displayed(thread_, value)
                                           : tools::summary_of(thread_, value);
  }
  if (count == 1) return describe(all.results[0], frame_id, "result").set("result", text);
  return Json::object({{"result", text}, {"variablesReference", count == 0 ? 0 : refer_to(std::move(all))}});
}

DapVariables::Child DapVariables::find_child(const Container& container, const std::string& name) {
  const bool is_bracketed = container.value != nullptr && name.size() > 2 && name.front() == '[' && name.back() == ']';
  const int index = is_bracketed ? positive_number(name.substr(1, name.size() - 2)).value_or(0) : 0;
  if (index != 0 && container.value->is_table())
    return field_of(container, Value::integer(index), container.value->as_table()->get_integer(index));
  const std::vector<Child> children = named_children(container);
  const auto child = std::ranges::find(children, name, &Child::name);
  if (child == children.end()) throw Refusal{"there is no variable '" + name + "'"};
  if (child->is_read_only) throw Refusal{"'" + name + "' cannot be changed"};
  return *child;
}

Json DapVariables::set_variable(const Json& arguments) {
  const Container container = container_of(arguments);
  Child child = find_child(container, arguments.text("name"));
  const std::string value = "(" + arguments.text("value") + "\n)";
  if (child.key == nullptr) run(container.frame_id, child.name + " = " + value);
  const int count = run(container.frame_id, child.key == nullptr ? child.name : value);
  child.value = hold(state_, count != 0 ? thread_.top[-count] : Value());
  if (child.key != nullptr) container.value->as_table()->set(state_, *child.key, *child.value);
  return describe(child, container.frame_id, "value");
}

Json DapVariables::data_breakpoint_info(const Json& arguments, DapBreakpoints& breakpoints) {
  const auto offer = [&](const std::string& text, tools::Expression expression) {
    return Json::object({{"dataId", breakpoints.offer_watch(text, std::move(expression))},
                         {"description", text},
                         {"accessTypes", Json::list({"write"})}});
  };
  const std::string name = arguments.text("name");
  try {
    int frame_id = 0;
    if (arguments.integer_or("variablesReference", 0) != 0) {
      const Container container = container_of(arguments);
      const Child child = find_child(container, name);
      if (child.key != nullptr)
        return offer(child.path.empty() ? name : child.path,
                     tools::Expression::of_field(state_, *container.value, *child.key));
      frame_id = container.frame_id;
    } else {
      frame_id = stack_.frame_id(arguments);
    }
    require_expression(name);
    std::optional<tools::Expression> expression = tools::Expression::compile(thread_, stack_.scope(frame_id), name);
    if (!expression) throw Refusal{tools::message_of(thread_, thread_.top[-1])};
    return offer(name, std::move(*expression));
  } catch (const Refusal& refusal) {
    return Json::object({{"dataId", Json()}, {"description", refusal.message}});
  }
}

}  // namespace perigee::shell
