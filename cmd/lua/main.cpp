// lua: runs Lua scripts.

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <new>
#include <vector>

#include "cmd/lua/long_options.h"
#include "cmd/lua/options.h"
#include "cmd/lua/script.h"
#include "cmd/lua/session.h"
#include "cmd/shell/command_rules.h"
#include "cmd/shell/debugger/fronts.h"
#include "cmd/shell/diagnostics/advice.h"
#include "cmd/shell/running/fatal_signals.h"
#include "cmd/shell/running/report.h"
#include "cmd/shell/running/signals.h"
#include "cmd/shell/saving/chunk_saving.h"
#include "vm/capi/flavor.h"
#include "vm/modules/resources.h"
#include "vm/platform/c_runtime.h"
#include "vm/runtime/collection.h"
#include "vm/stdlib/host.h"
#include "vm/tools/profiler/profiler.h"
#include "vm/vm.h"

namespace perigee::shell::lua {
namespace {

// The system takes the heap back faster than the state could free it, but a leak checker wants to see that done.
#if defined(__SANITIZE_ADDRESS__)
constexpr bool frees_state = true;
#elif defined(__has_feature)
constexpr bool frees_state = __has_feature(address_sanitizer);
#else
constexpr bool frees_state = false;
#endif

std::string_view title_of(const Options& options) {
  if (options.script_path() != nullptr) return options.script_path();
  return options.script != 0 || options.falls_back_on_input() ? "stdin" : "the command line";
}

std::vector<std::unique_ptr<tools::Tool>> tools_for(const Options& options, State& state) {
  std::vector<std::unique_ptr<tools::Tool>> chosen;
  if (const auto file = options.profile ? options.profile : options.allocation_profile) {
    const tools::Measure measure = options.profile ? tools::Measure::time : tools::Measure::allocations;
    chosen.push_back(std::make_unique<tools::Profiler>(state, measure, std::string(*file), title_of(options)));
  }
  if (options.measures_coverage) chosen.push_back(std::make_unique<tools::Coverage>(state, options.coverage));
  if (options.debugs) chosen.push_back(make_terminal_debugger(state));
  if (options.speaks_dap) chosen.push_back(make_dap_debugger(state));
  return chosen;
}

int run(const Options& options) {
  if (options.time_limit > 0) start_time_limit(options.time_limit, options.program);
  Script script = inspect_script(options);
  const OwnedState state = new_state({.dialect = script.dialect,
                                      .compile = compile_and_advise,
                                      .allocator = {.owns_process = true},
                                      .allows_jit = options.allows_jit,
                                      .logs_jit = options.logs_jit});
  capi::admit_c_modules(*state);
  state->byte_limit = options.memory_limit;
  state->collector.set_mode(CollectorMode::generational);
  const auto watchers = tools_for(options, *state);
  const auto has_failed = [&](const tools::Complaint& complaint) {
    if (complaint) complain(options.program, *complaint);
    return complaint.has_value();
  };
  const auto finish_tools = [&](int status) {
    const WritingReports writing;
    for (const auto& tool : watchers) {
      if (has_failed(tool->finish(status)) && status == EXIT_SUCCESS) status = EXIT_FAILURE;
    }
    return status;
  };
  const auto settle = [&](int status) { return finish_tools(settle_output(*state, options.program, status)); };
  state->attachment<Host>().on_exit = settle;

  const Interruptible interruptible(*state);
  for (const auto& tool : watchers) {
    if (has_failed(tool->start())) return EXIT_FAILURE;
  }
  auto& resources = state->attachment<modules::ResourceList>();
  const auto end_early = [&](int status) {
    const WritingReports writing;
    resources.release_all();
    return finish_tools(status);
  };
  if (options.profile || options.allocation_profile || options.measures_coverage) {
    catch_fatal_signals(*state, end_early);
  } else if (watchers.empty()) {
    resources.before_first_use = [&] {
      // The line editor needs these signals for itself, to restore the terminal.
      const bool has_prompt = options.is_interactive || (options.falls_back_on_input() && platform::is_terminal(stdin));
      if (!has_prompt) catch_fatal_signals(*state, end_early, &resources.size());
    };
  }
  const bool has_succeeded = run_session(*state, options, std::move(script));
  finalize_state(*state);
  // The modules add to this hook: they stop children and remove temporary folders.
  const int status = state->attachment<Host>().on_exit(has_succeeded ? EXIT_SUCCESS : EXIT_FAILURE);
  release_external_strings(*state);
  if (!frees_state) std::exit(status);
  return status;
}

// The client adds the script and its arguments to the command line.
int run_for_client(const Options& options) {
  std::optional<std::vector<std::string>> words = options.script == 0 ? await_dap_launch() : std::nullopt;
  if (!words) {
    complain(options.program,
             options.script != 0 ? "with '--dap', the client names the script" : *tools::cannot("serve '--dap'"));
    return EXIT_FAILURE;
  }
  words->insert(words->begin(), "--");
  std::vector<char*> arguments(options.arguments.begin(), options.arguments.end());
  for (std::string& word : *words) arguments.push_back(word.data());
  return run(parse_options(arguments));
}

int show_help(std::string_view program) {
  if (std::fputs(help(program).c_str(), stdout) >= 0 && std::fflush(stdout) == 0) return EXIT_SUCCESS;
  complain_of_lost_output(program, errno, true);
  return EXIT_FAILURE;
}

int run_command(std::span<char* const> arguments) {
  platform::prepare_console();
  const Options options = parse_options(arguments);
  if (!options.mistake.empty()) {
    if (!options.mistake_needs_usage || rule::names_wrong_option(requested_dialect(options)))
      complain(options.program, options.mistake);
    if (options.mistake_needs_usage) std::fputs(usage(options).c_str(), stderr);
    return EXIT_FAILURE;
  }
  try {
    if (options.chunk_options != 0) return save_luajit_chunk(options.program, arguments.subspan(options.chunk_options));
    return options.shows_help   ? show_help(options.program)
           : options.speaks_dap ? run_for_client(options)
                                : run(options);
  } catch (const std::bad_alloc&) {
    complain(options.program, "not enough memory");
    return EXIT_FAILURE;
  }
}

}  // namespace
}  // namespace perigee::shell::lua

int main(int argc, char** argv) { return perigee::shell::lua::run_command({argv, argv + argc}); }
