#include "cmd/lua/session.h"

#include <cstdio>
#include <tuple>

#include "cmd/shell/command_rules.h"
#include "cmd/shell/diagnosis/sources.h"
#include "cmd/shell/identity.h"
#include "cmd/shell/repl/repl.h"
#include "cmd/shell/running/report.h"
#include "cmd/shell/running/runner.h"
#include "vm/ffi/ffi.h"
#include "vm/modules/script_folder.h"
#include "vm/platform/c_runtime.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/operators.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/io/stream.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/package/search_paths.h"
#include "vm/stdlib/rules/base.h"
#include "vm/stdlib/warnings.h"
#include "vm/vm.h"

namespace perigee::shell::lua {
namespace {

class Session {
 public:
  Session(State& state, const Options& options, Script script)
      : state_(state),
        thread_(*state.main_thread),
        options_(options),
        script_(std::move(script)),
        runner_(thread_, options.program) {}

  bool run_protected() {
    const Builtin body = [](Call call) {
      Session& session = *static_cast<Session*>(call.function().foreign);
      session.has_succeeded_ = session.run();
      return call.result();
    };
    if (perigee::run_protected(thread_, body, this) != Status::ok) report_error(thread_, options_.program);
    return has_succeeded_;
  }

 private:
  bool run() {
    const bool shows_version_later = rule::initializes_before_version(state_.dialect);
    if (options_.shows_version && !shows_version_later) show_version();
    prepare_state();
    if (!options_.is_bundled && !options_.ignores_environment && !run_initialization()) return false;
    if (options_.shows_version && shows_version_later) show_version();
    if (rule::starts_with_warnings(state_.dialect)) state_.warn("@off", false);
    if (options_.is_bundled) return run_script();
    for (const Action& action : options_.actions) {
      if (!perform(action)) return false;
    }
    if (options_.script != 0 && !run_script()) return false;

    if (options_.is_interactive) {
      run_repl(thread_);
    } else if (options_.falls_back_on_input() && platform::is_terminal(stdin)) {
      show_version();
      run_repl(thread_);
    } else if (options_.falls_back_on_input()) {
      std::ignore = runner_.run(load_script());  // in stock Lua, an error here does not change the exit status
    }
    return true;
  }

  void show_version() {
    Stream output(state_, options_.shows_tier || rule::shows_version_on_output(state_.dialect) ? stdout : stderr);
    const std::string tier = options_.shows_tier ? "  (" + describe_tier(state_) + ")" : "";
    output.write(version_banner(state_.dialect) + tier + "\n");
    output.flush();
  }

  void prepare_state() {
    if (options_.ignores_environment) set_named(state_, state_.registry, ignore_environment_key, Value::boolean(true));
    if (options_.is_bundled) attach_carried(state_, script_.carried);
    use_standard_warnings(state_);
    open_libraries(thread_);
    ffi::offer_with_modules(state_);
    if (const char* script = options_.script_path()) modules::note_script(state_, script);
    if (options_.searches_script_folder) modules::search_script_folder(thread_);
    if (rule::makes_arg_at_start(state_.dialect)) make_arg();
  }

  void make_arg() {
    Table* arguments = new_table(state_, options_.arguments.size() - options_.script);
    set_field(thread_, state_.globals(), "arg", arguments);
    const bool is_all_negative =
        options_.script == 0 && !options_.is_bundled && rule::arg_ends_before_zero(state_.dialect);
    std::int64_t key = -static_cast<std::int64_t>(is_all_negative ? options_.arguments.size() : options_.script);
    for (const char* argument : options_.arguments) arguments->set_integer(state_, key++, new_string(state_, argument));
  }

  bool run_initialization() {
    const std::optional<Setting> setting = find_setting(state_.dialect, "LUA_INIT");
    if (!setting) return true;
    if (setting->value[0] == '@') return runner_.run(load_file(thread_, setting->value + 1));
    return runner_.run(load_typed_text(thread_, setting->value, "=" + setting->variable));
  }

  bool perform(const Action& action) {
    if (action.kind == Action::Kind::execute)
      return runner_.run(load_typed_text(thread_, action.text, "=(command line)"));
    if (action.kind == Action::Kind::require) return require_into_global(action.text);
    state_.warn("@on", false);
    return true;
  }

  bool require_into_global(std::string_view text) {
    std::string_view global = text;
    std::string_view module = text;
    if (rule::renames_required_globals(state_.dialect)) {
      const std::size_t equals = text.find('=');
      global = text.substr(0, equals != std::string_view::npos ? equals : text.find('-'));
      if (equals != std::string_view::npos) module = text.substr(equals + 1);
    }
    thread_.push(get_field(thread_, state_.globals(), "require"));
    thread_.push(new_string(state_, module));
    if (!runner_.call(1, 1)) return false;
    const Value value = thread_.pop();
    if (rule::stores_required_modules(state_.dialect)) set_field(thread_, state_.globals(), global, value);
    return true;
  }

  LoadStatus load_script() {
    if (!script_.file) return load_file(thread_, options_.script_path());
    return load_source_file(thread_, *std::exchange(script_.file, std::nullopt));
  }

  bool run_script() {
    const bool has_arg = rule::makes_arg_at_start(state_.dialect);
    if (!has_arg) make_arg();
    if (!runner_.check(load_script())) return false;
    return runner_.call(has_arg ? push_arguments_from_arg() : push_arguments_from_command_line(), 0);
  }

  int push_arguments_from_command_line() {
    const auto arguments = options_.arguments.subspan(options_.script + 1);
    for (const char* argument : arguments) thread_.push(new_string(state_, argument));
    return static_cast<int>(arguments.size());
  }

  // Earlier code may have changed the table.
  int push_arguments_from_arg() {
    const Call call(thread_);
    const Rooted arguments(state_, get_field(thread_, state_.globals(), "arg"));
    if (!arguments.value.is_table()) call.error("'arg' is not a table");
    const std::optional<std::int64_t> size = to_integer(state_.dialect, length(thread_, arguments.value));
    if (!size) call.error("object length is not an integer");
    const std::int64_t count = std::max<std::int64_t>(*size, 0);
    if (!call.make_room(count)) call.error("stack overflow (too many arguments to script)");
    for (std::int64_t key = 1; key <= count; ++key) call.push(arguments.value.as_table()->get_integer(key));
    return static_cast<int>(count);
  }

  State& state_;
  Thread& thread_;
  const Options& options_;
  Script script_;
  Runner runner_;
  bool has_succeeded_ = false;
};

}  // namespace

bool run_session(State& state, const Options& options, Script script) {
  return Session(state, options, std::move(script)).run_protected();
}

}  // namespace perigee::shell::lua
