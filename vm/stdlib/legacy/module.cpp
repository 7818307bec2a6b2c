// `module`, which makes a table the globals of the chunk that calls it, and package.seeall.
#include <optional>

#include "compiler/dialect/execution.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/environments.h"
#include "vm/runtime/frames.h"
#include "vm/runtime/indexing.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/legacy/module_tables.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/rules/package.h"

namespace perigee::legacy {
namespace {

void describe_module(Call call, Table* module, std::string_view name) {
  Thread& thread = call.thread();
  set_field(thread, module, "_M", module);
  set_field(thread, module, "_NAME", call.new_string(name));
  const std::size_t last_dot = name.rfind('.');
  set_field(thread, module, "_PACKAGE",
            call.new_string(last_dot == std::string_view::npos ? "" : name.substr(0, last_dot + 1)));
}

void give_to_caller(Call call, Table* module) {
  const std::optional<Frame> caller = Frame::at_level(call.thread(), 1);
  if (!caller || caller->proto() == nullptr) call.error("'module' not called from a Lua function");
  if (rule::has_function_environments(call.state().dialect)) {
    set_environment(call.state(), caller->function(), module);
  } else {
    set_upvalue(call.state(), caller->function(), 1, module);
  }
}

Outcome base_module(Call call) {
  const std::string_view name = c_text(call, 1);
  Table* module = push_module_table(call.thread(), name, 0);
  if (get_field(call.thread(), module, "_NAME").is_nil()) describe_module(call, module, name);
  give_to_caller(call, module);
  const bool takes_any_option = rule::module_takes_any_option(call.state().dialect);
  for (int index = 2; index <= call.count(); ++index) {
    if (call.slot(index).is_function() || !takes_any_option) call_function(call.thread(), call.slot(index), {module});
  }
  return takes_any_option ? call.result(module) : call.result();
}

Outcome package_seeall(Call call) {
  State& state = call.state();
  Table* module = call.table(1);
  Table* metatable = exposed_metatable_of(state, module);
  if (metatable == nullptr) {
    metatable = new_table(state);
    set_metatable(state, module, metatable);
  }
  call.push(metatable);
  set_field(call.thread(), metatable, "__index", state.globals());
  return call.result();
}

}  // namespace

void add_module_functions(Thread& thread, Table* package) {
  State& state = thread.state;
  add_function(state, package, {"seeall", package_seeall});
  set_field(thread, state.globals(), "module", new_native_function(state, base_module));
}

}  // namespace perigee::legacy
