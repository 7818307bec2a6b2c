#include "cmd/lua/long_options.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>

namespace perigee::lua {
namespace {

// The positive number that starts `text`, which then loses it.
std::optional<double> take_amount(std::string_view& text) {
  double amount = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), amount);
  if (error != std::errc() || !std::isfinite(amount) || amount <= 0) return std::nullopt;
  text.remove_prefix(end - text.data());
  return amount;
}

// Each of these returns false for a value that it cannot use.

bool set_dialect(Options& options, std::string_view value) {
  options.dialect = find_dialect(value);
  return options.dialect != nullptr;
}

bool set_memory_limit(Options& options, std::string_view value) {
  const std::optional<double> amount = take_amount(value);
  std::string unit = CLI::detail::to_lower(std::string(value));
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

struct ValuedOption {
  std::string_view name;
  std::string_view value_name;
  std::string_view description;
  std::string_view expectation;
  bool (*set)(Options& options, std::string_view value);
};

constexpr auto valued_options = std::to_array<ValuedOption>({
    {"--std", "5.3|5.4", "Choose the dialect (default: 5.4, or that of a compiled script)", "5.3 or 5.4", set_dialect},
    {"--max-memory", "SIZE", "Raise \"not enough memory\" at this heap size, such as 50M",
     "a size such as 500K, 50M or 2G", set_memory_limit},
    {"--timeout", "SECONDS", "End the run with \"time limit exceeded\" after this long",
     "a positive number of seconds, such as 0.5", set_time_limit},
});

constexpr std::array<std::string_view, 4> flags{"--help", "--jit-log", "--no-jit", "--version"};

// Only for the help: options.cpp scans these.
void describe_stock_options(CLI::App& app) {
  app.add_option("script", "A source file or chunk; '-' is standard input")->option_text(" ");
  app.add_option("args", "The script's own arguments")->option_text("...");
  app.add_option("-e", "Run CODE")->option_text("CODE");
  app.add_option("-l", "Require MODULE into a global of its name, or with NAME=MODULE into NAME")
      ->option_text("MODULE");
  app.add_flag("-i")->description("Enter interactive mode after the script");
  app.add_flag("-E")->description("Ignore LUA_INIT, LUA_PATH and LUA_CPATH");
  app.add_flag("-W")->description("Turn warnings on");
}

}  // namespace

LongOption classify_long_option(std::string_view name) {
  if (std::ranges::find(flags, name) != flags.end()) return LongOption::flag;
  const bool is_valued = std::ranges::find(valued_options, name, &ValuedOption::name) != valued_options.end();
  return is_valued ? LongOption::valued : LongOption::unknown;
}

void parse_long_options(std::vector<std::string> words, Options& options) {
  CLI::App app("Runs Lua 5.4 or 5.3. Without a script, it runs standard input, or prompts on a terminal.",
               options.program);
  app.set_help_flag("--help", "Show this help");
  describe_stock_options(app);
  app.add_flag_callback("-v,--version", [&] { options.shows_version = true; }, "Show the version");
  app.add_flag_callback("--no-jit", [&] { options.allows_jit = false; }, "Run in the interpreter only");
  app.add_flag_callback(
      "--jit-log", [&] { options.logs_jit = true; }, "Say on standard error what was compiled or deoptimized, and why");
  for (const ValuedOption& option : valued_options) {
    const auto set = [&options, &option](const std::string& value) {
      if (option.set(options, value) || !options.mistake.empty()) return;
      options.mistake =
          "'" + std::string(option.name) + "' takes " + std::string(option.expectation) + ", not '" + value + "'";
    };
    app.add_option_function<std::string>(std::string(option.name), set, std::string(option.description))
        ->option_text(std::string(option.value_name))
        ->take_last();
  }

  std::ranges::reverse(words);  // as CLI11 takes them
  try {
    app.parse(words);
  } catch (const CLI::CallForHelp&) {
    options.help = app.help();
  } catch (const CLI::ParseError& error) {
    options.mistake = error.what();
  }
}

}  // namespace perigee::lua
