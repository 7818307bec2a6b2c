// Options are scanned as stock Lua does: their order matters, and they may not be combined.
#include "cmd/lua/options.h"

#include <algorithm>

#include "cmd/lua/jit_options.h"
#include "cmd/lua/long_options.h"
#include "cmd/shell/bundles/embedded.h"
#include "cmd/shell/command_rules.h"
#include "cmd/shell/identity.h"
#include "vm/stdlib/rules/base.h"

namespace perigee::shell::lua {
namespace {

void reject_unknown(Options& options, std::string_view option) {
  options.mistake = "unrecognized option '" + std::string(option) + "'";
  options.mistake_needs_usage = true;
}

void reject_missing_value(Options& options, std::string_view option) {
  options.mistake = "'" + std::string(option) + "' needs argument";
  options.mistake_needs_usage = true;
}

class Scanner {
 public:
  explicit Scanner(Options& options) : options_(options) {}

  // Stops at the script's name or at a mistake.
  void scan() {
    while (has_more() && peek().starts_with('-') && peek() != "-" && options_.mistake.empty()) {
      const std::string_view option = take();
      if (option == "--") break;
      if (option.starts_with("--")) {
        scan_long(option);
      } else {
        scan_short(option);
      }
      if (options_.chunk_options != 0) return;
    }
    if (has_more()) options_.script = next_;
  }

 private:
  [[nodiscard]] bool has_more() const { return next_ < options_.arguments.size(); }
  [[nodiscard]] std::string_view peek() const { return options_.arguments[next_]; }
  std::string_view take() { return options_.arguments[next_++]; }

  std::string_view take_value(std::string_view option) {
    if (has_more() && !peek().starts_with('-')) return take();
    reject_missing_value(options_, option);
    return {};
  }

  std::string_view take_short_value(std::string_view option) {
    return has_more() && rule::takes_any_option_value(requested_dialect(options_)) ? take() : take_value(option);
  }

  void scan_short(std::string_view option) {
    if (option[1] == 'e' || option[1] == 'l') {
      const Action::Kind kind = option[1] == 'e' ? Action::Kind::execute : Action::Kind::require;
      options_.actions.push_back({kind, option.size() > 2 ? option.substr(2) : take_short_value(option)});
    } else if (option == "-W") {
      options_.actions.push_back({Action::Kind::enable_warnings});
    } else if (option == "-E") {
      options_.ignores_environment = true;
    } else if (option == "-i" || option == "-v") {
      options_.shows_version = true;
      if (option == "-i") options_.is_interactive = true;
    } else if (rule::has_luajit_options(requested_dialect(options_))) {
      scan_luajit_option(option);
    } else {
      reject_unknown(options_, option);
    }
  }

  void scan_luajit_option(std::string_view option) {
    if (option[1] == 'j') {
      const std::string_view command = option.size() > 2 ? option.substr(2) : take_short_value(option);
      if (options_.mistake.empty()) take_jit_command(options_, command);
    } else if (option[1] == 'O') {
      check_optimizations(options_, option.substr(2));
    } else if (option[1] == 'b' && options_.actions.empty() && !options_.shows_version) {
      options_.chunk_options = next_ - 1;
    } else {
      reject_unknown(options_, option);
    }
  }

  void scan_long(std::string_view word) {
    const std::string_view name = word.substr(0, word.find('='));
    const bool has_value = name != word;
    const LongOption* option = find_long_option(name);
    if (option == nullptr || (has_value && option->takes == LongOption::Takes::nothing)) {
      return reject_unknown(options_, word);
    }

    std::string_view value;
    if (has_value || option->takes == LongOption::Takes::value) {
      value = has_value ? word.substr(name.size() + 1) : take_value(name);
      if (value.empty()) return reject_missing_value(options_, name);
    }
    if (option->set(options_, value)) return;
    options_.mistake =
        "'" + std::string(name) + "' takes " + std::string(option->expectation) + ", not '" + std::string(value) + "'";
  }

  Options& options_;
  std::size_t next_ = 1;
};

bool has_action(const Options& options, Action::Kind kind) {
  return std::ranges::any_of(options.actions, [kind](const Action& action) { return action.kind == kind; });
}

}  // namespace

bool Options::falls_back_on_input() const {
  return script == 0 && !is_bundled && !shows_version && !has_action(*this, Action::Kind::execute);
}

const char* Options::script_path() const {
  if (script == 0) return nullptr;
  const bool is_input = std::string_view(arguments[script]) == "-" && std::string_view(arguments[script - 1]) != "--";
  return is_input ? nullptr : arguments[script];
}

Options parse_options(std::span<char* const> arguments) {
  Options options;
  options.arguments = arguments;
  options.program = !arguments.empty() && *arguments[0] != '\0' ? arguments[0] : "lua";
  options.is_bundled = has_embedded_bundle();
  if (options.is_bundled) return options;

  Scanner(options).scan();
  if (options.mistake.empty() && int{options.measures_coverage} + int{options.debugs} + int{options.speaks_dap} > 1)
    options.mistake = "give only one of '--coverage', '--debug' and '--dap'";
  if (options.mistake.empty() && options.profile && options.allocation_profile)
    options.mistake = "give only one of '--profile' and '--profile-allocations'";
  if (!rule::has_warnings(requested_dialect(options)) && has_action(options, Action::Kind::enable_warnings)) {
    reject_unknown(options, "-W");
  }
  if (!rule::can_ignore_environment(requested_dialect(options)) && options.ignores_environment)
    reject_unknown(options, "-E");
  return options;
}

const Dialect& requested_dialect(const Options& options) {
  const Dialect* dialect = options.dialect != nullptr ? options.dialect : dialect_of_program(options.program);
  return dialect != nullptr ? *dialect : default_dialect;
}

std::string usage(const Options& options) {
  return "usage: " + options.program + " [options] [script [args]]" +
         std::string(rule::usage_text(requested_dialect(options)));
}

}  // namespace perigee::shell::lua
