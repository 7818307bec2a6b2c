#include "cmd/shell/debugger/presentation.h"

#include "cmd/shell/repl/display.h"
#include "vm/runtime/call.h"
#include "vm/tools/debugger/expression.h"
#include "vm/tools/debugger/summaries.h"

namespace perigee::shell {

std::string displayed(Thread& thread, Value value) {
  const Builtin show = [](Call call) {
    const Unwinding unwinding(call.state());
    return call.result(call.new_string(display(call.thread(), call[1])));
  };
  const Rooted kept(thread.state, value);
  thread.push(new_native_function(thread.state, show));
  thread.push(value);
  tools::call_unhooked(thread, 1);
  return tools::message_of(thread, thread.pop());
}

Completions complete_in_scope(const tools::Scope& scope, std::string_view input) {
  const std::array lists{scope.locals(), scope.upvalues()};
  Members variables;
  for (const auto& list : lists) {
    for (const tools::NamedValue& variable : list) variables.emplace(variable.name, variable.value);
  }
  return complete_name(scope.frame().thread().state, variables, input);
}

}  // namespace perigee::shell
