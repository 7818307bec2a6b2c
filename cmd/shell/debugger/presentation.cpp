#include "cmd/shell/debugger/presentation.h"

#include <array>

#include "cmd/shell/repl/display.h"
#include "cmd/shell/repl/functions.h"
#include "vm/runtime/call.h"
#include "vm/tools/debugger/expression.h"
#include "vm/tools/debugger/summaries.h"

namespace perigee::shell {
namespace {

// The members refer to the names in `lists`.
struct ScopeVariables {
  explicit ScopeVariables(const tools::Scope& scope) : lists{scope.locals(), scope.upvalues()} {
    for (const auto& list : lists) {
      for (const tools::NamedValue& variable : list) members.emplace(variable.name, variable.value);
    }
  }

  std::array<std::vector<tools::NamedValue>, 2> lists;
  Members members;
};

}  // namespace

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
  return complete_name(scope.frame().thread().state, ScopeVariables(scope).members, input);
}

std::optional<Signature> signature_in_scope(const tools::Scope& scope, std::string_view callee) {
  return signature_of(scope.frame().thread().state, ScopeVariables(scope).members, callee);
}

}  // namespace perigee::shell
