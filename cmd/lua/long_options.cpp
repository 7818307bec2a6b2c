#include "cmd/lua/long_options.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>

#include "vm/tools/profiler/output.h"

namespace perigee::shell::lua {
namespace {

// The positive number that starts `text`, which then loses it.
std::optional<double> take_amount(std::string_view& text) {
  double amount = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), amount);
  if (error != std::errc() || !std::isfinite(amount) || amount <= 0) return std::nullopt;
  text.remove_prefix(end - text.data());
  return amount;
}

template <bool Options::* flag, bool value = true>
bool set_flag(Options& options, std::string_view /*value*/) {
  options.*flag = value;
  return true;
}

bool set_dialect(Options& options, std::string_view value) {
  options.dialect = find_dialect(value);
  return options.dialect != nullptr;
}

bool set_memory_limit(Options& options, std::string_view value) {
  const std::optional<double> amount = take_amount(value);
  std::string unit(value);
  for (char& letter : unit) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  int power = 0;
  if (const std::size_t prefix = unit.empty() ? std::string::npos : std::string_view("kmgt").find(unit.front());
      prefix != std::string::npos) {
    power = static_cast<int>(prefix) + 1;
    unit.erase(0, unit.substr(1) == "ib" ? 2 : 1);
  }
  if (!amount || (!unit.empty() && unit != "b")) return false;
  options.memory_limit = static_cast<std::size_t>(std::min(std::ldexp(*amount, 10 * power), 0x1p62));
  return true;
}

bool set_time_limit(Options& options, std::string_view value) {
  options.time_limit = take_amount(value).value_or(0);
  return options.time_limit > 0 && (value.empty() || value == "s");
}

template <std::optional<std::string_view> Options::* file>
bool set_profile(Options& options, std::string_view value) {
  options.*file = value;
  return tools::profile_format_for(value) != nullptr;
}

bool set_coverage(Options& options, std::string_view value) {
  options.coverage.file = value;
  return options.measures_coverage = true;
}

template <std::vector<std::string> tools::CoverageOptions::* patterns>
bool add_coverage_pattern(Options& options, std::string_view value) {
  (options.coverage.*patterns).emplace_back(value);
  options.measures_coverage = true;
  return !value.empty();
}

bool set_least_coverage(Options& options, std::string_view value) {
  if (value.ends_with('%')) value.remove_suffix(1);
  double& percent = options.coverage.least_percent;
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), percent);
  options.measures_coverage = true;
  return error == std::errc() && end == value.data() + value.size() && percent >= 0 && percent <= 100;
}

bool ask_for_version(Options& options, std::string_view /*value*/) {
  return options.shows_version = options.shows_tier = true;
}

using Takes = LongOption::Takes;

constexpr auto long_options = std::to_array<LongOption>({
    {"--std", "Choose 5.1 to 5.5 or luajit (default: 5.4, or that of a compiled script)", set_dialect, Takes::value,
     "VERSION", "5.1, 5.2, 5.3, 5.4, 5.5 or luajit"},
    {"--script-path", "Put the script's own folder first on package.path", set_flag<&Options::searches_script_folder>},
    {"--max-memory", "Raise \"not enough memory\" at this heap size, such as 50M", set_memory_limit, Takes::value,
     "SIZE", "a size such as 500K, 50M or 2G"},
    {"--timeout", "End the run with \"time limit exceeded\" after this long", set_time_limit, Takes::value, "SECONDS",
     "a positive number of seconds, such as 0.5"},
    {"--profile", "List the hottest functions and lines, or write FILE.svg or FILE.folded",
     set_profile<&Options::profile>, Takes::optional_value, "FILE", "a file name that ends in .svg or .folded"},
    {"--profile-allocations", "The same for the bytes that they allocate", set_profile<&Options::allocation_profile>,
     Takes::optional_value, "FILE", "a file name that ends in .svg or .folded"},
    {"--coverage", "List the lines that did not run, or add LCOV counts to FILE", set_coverage, Takes::optional_value,
     "FILE", "a file name"},
    {"--coverage-include", "Cover only these files or folders", add_coverage_pattern<&tools::CoverageOptions::included>,
     Takes::value, "PATTERN", "a pattern such as 'src' or '*.lua'"},
    {"--coverage-exclude", "Leave these out", add_coverage_pattern<&tools::CoverageOptions::excluded>, Takes::value,
     "PATTERN", "a pattern such as 'spec' or '*_test.lua'"},
    {"--coverage-min", "Exit with 1 if a smaller share of the lines ran", set_least_coverage, Takes::value, "PERCENT",
     "a percentage from 0 to 100"},
    {"--debug", "Stop before the first line, and prompt for debugger commands", set_flag<&Options::debugs>},
    {"--dap", "Serve an editor by the Debug Adapter Protocol", set_flag<&Options::speaks_dap>},
    {"--no-jit", "Run in the interpreter only", set_flag<&Options::allows_jit, false>},
    {"--jit-log", "Say on standard error what was compiled or deoptimized, and why", set_flag<&Options::logs_jit>},
    {"--version", "Show the version, and whether the JIT is in use", ask_for_version},
    {"--help", "Show this help", set_flag<&Options::shows_help>},
});

constexpr std::string_view help_for_stock_options = R"(
Runs Lua 5.1 to 5.5 and LuaJIT's programs. The script is a source file or a chunk, or '-' for
standard input. Without one, this runs standard input, or prompts on a terminal.

Options:
  -e CODE            Run CODE
  -l MODULE          Require MODULE into a global of its name, or with NAME=MODULE into NAME
  -i                 Enter interactive mode after the script
  -E                 Ignore LUA_INIT, LUA_PATH and LUA_CPATH
  -W                 Turn warnings on
  -v                 Show the version
  -b ...             Save or list a chunk (luajit only)
  -j on|off          Turn the JIT on or off (luajit only)
  -O[SETTINGS]       Accepted, and changes nothing (luajit only)
)";

}  // namespace

const LongOption* find_long_option(std::string_view name) {
  const auto* option = std::ranges::find(long_options, name, &LongOption::name);
  return option != long_options.end() ? option : nullptr;
}

std::string help(std::string_view program) {
  constexpr std::size_t description_column = 21;
  std::string text = "Usage: " + std::string(program) + " [options] [script [args]]\n";
  text += help_for_stock_options;
  for (const LongOption& option : long_options) {
    std::string line = "  " + std::string(option.name);
    if (option.takes == Takes::value) line.append(" ").append(option.value_name);
    if (option.takes == Takes::optional_value) line.append("[=").append(option.value_name).append("]");
    line.resize(std::max(description_column, line.size() + 2), ' ');
    text.append(line).append(option.description).append("\n");
  }
  return text;
}

}  // namespace perigee::shell::lua
