// The functions of perigee.process.
#include <array>
#include <cstdlib>

#include "vm/modules/arguments.h"
#include "vm/modules/modules.h"
#include "vm/modules/process/children.h"
#include "vm/modules/process/pipes.h"
#include "vm/modules/system_calls.h"
#include "vm/platform/c_runtime.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/io/file_handle.h"

namespace perigee::modules {
namespace {

Outcome process_id(Call call) { return call.result(Value::integer(platform::own_process_id())); }

Outcome process_find(Call call) {
  return call.result(call.new_string(platform::find_program(path_argument(call, 1), std::getenv("PATH"), nullptr)));
}

Outcome process_is_terminal(Call call) {
  return call.result(Value::boolean(!find_pipe(call, call[1]) && platform::is_terminal(file_argument(call))));
}

Outcome process_environment(Call call) {
  State& state = call.state();
  Table* variables = new_table(state);
  call.push(variables);
  for (char* const* each = platform::own_variables(); *each != nullptr; ++each) {
    const std::string_view text = *each;
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos) continue;
    String* name = call.new_string(text.substr(0, equals));
    // Of two with one name, os.getenv gives the first.
    if (variables->get(name).is_nil()) variables->set(state, name, call.new_string(text.substr(equals + 1)));
  }
  return Outcome::results(1);
}

Outcome process_set_env(Call call) {
  // The C library keeps every value that a variable has had, outside the state's memory. No child could get more.
  constexpr std::size_t longest_variable = 131072;
  const std::string_view name = without_zero(call, 1, call.text(1), "name");
  call.check(!name.empty() && name.find('=') == std::string_view::npos, 1, "name is empty or contains '='");
  const bool removes = !call.any(2).is_truthy();
  const std::string_view value = removes ? "" : without_zero(call, 2, call.text(2), "value");
  if (name.size() + value.size() + 2 > longest_variable) platform::fail(bounded_path(name), E2BIG);
  platform::set_variable(c_text(call, 1), removes ? nullptr : c_text(call, 2));
  return success(call);
}

constexpr auto process_functions = std::to_array<LibraryFunction>({
    {"environment", process_environment},
    {"find", with_system<process_find>},
    {"id", process_id},
    {"is_terminal", process_is_terminal},
    {"run", with_system<process_run>},
    {"set_env", with_system<process_set_env>},
    {"start", with_system<process_start>},
});

}  // namespace

Outcome open_process(Call call) {
  push_library(call, process_functions);
  return Outcome::results(1);
}

}  // namespace perigee::modules
