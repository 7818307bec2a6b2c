// The os library.

#include <array>
#include <clocale>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "vm/platform/c_library.h"
#include "vm/platform/c_runtime.h"
#include "vm/runtime/collection.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/descriptors.h"
#include "vm/stdlib/host.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/os/calendar.h"
#include "vm/stdlib/rules/os.h"

namespace perigee {
namespace {

Outcome text_or_nil(Call call, const char* text) {
  return call.result(text != nullptr ? Value(call.new_string(text)) : Value());
}

Outcome os_execute(Call call) {
  const char* command = c_text_or(call, 1, nullptr);
  const int status = wait_for_child(call.state(), [command] { return std::system(command); });
  if (rule::execute_gives_raw_status(call.state().dialect)) return call.result(Value::integer(status));
  return command != nullptr ? process_result(call, status) : call.result(Value::boolean(status != 0));
}

Outcome os_exit(Call call) {
  State& state = call.state();
  const int verdict = call[1].is_truthy() ? EXIT_SUCCESS : EXIT_FAILURE;
  const bool takes_options = rule::exit_takes_options(state.dialect);
  const int status =
      takes_options && call[1].is_boolean() ? verdict : static_cast<int>(call.integer_or(1, EXIT_SUCCESS));
  const Host& host = state.attachment<Host>();
  const bool closes = takes_options && call[2].is_truthy();
  if (closes) finalize_state(state);
  const int settled = host.on_exit ? host.on_exit(status) : status;
  if (closes) release_external_strings(state);
  std::exit(settled);
}

Outcome os_getenv(Call call) { return text_or_nil(call, std::getenv(c_text(call, 1))); }

Outcome os_remove(Call call) {
  const char* path = c_text(call, 1);
  return file_result(call, std::remove(path) == 0, path);
}

Outcome os_rename(Call call) {
  const char* old_path = c_text(call, 1);
  const char* shown_path = rule::rename_failure_names_file(call.state().dialect) ? old_path : nullptr;
  return file_result(call, std::rename(old_path, c_text(call, 2)) == 0, shown_path);
}

Outcome os_setlocale(Call call) {
  constexpr std::array categories{LC_ALL, LC_COLLATE, LC_CTYPE, LC_MONETARY, LC_NUMERIC, LC_TIME};
  const char* locale = c_text_or(call, 1, nullptr);
  const int category = categories[call.option(2, "all", {"all", "collate", "ctype", "monetary", "numeric", "time"})];
  return text_or_nil(call, platform::set_locale(category, locale));
}

Outcome os_tmpname(Call call) {
  const Unwinding unwinding(call.state());
  std::string path;
  if (!open_descriptor(call.thread(), [&] { return !(path = platform::new_temporary_name()).empty(); }))
    call.error("unable to generate a unique filename");
  return call.result(call.new_string(path));
}

constexpr auto os_functions = std::to_array<LibraryFunction>({
    {"clock", os_clock},
    {"date", os_date},
    {"difftime", os_difftime},
    {"execute", os_execute},
    {"exit", os_exit},
    {"getenv", os_getenv},
    {"remove", os_remove},
    {"rename", os_rename},
    {"setlocale", os_setlocale},
    {"time", os_time},
    {"tmpname", os_tmpname},
});

}  // namespace

Outcome open_os(Call call) {
  push_standard_library(call, "os", os_functions);
  return Outcome::results(1);
}

}  // namespace perigee
