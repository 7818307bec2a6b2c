#include "cmd/luac/options.h"

#include <CLI/CLI.hpp>
#include <algorithm>

#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"
#include "cmd/shell/identity.h"

namespace perigee::shell::luac {
namespace {

constexpr std::string_view default_output = "luac.out";

[[noreturn]] void reject(std::string message) { throw Failure{.message = std::move(message), .shows_usage = true}; }

// Stock luac5.1 has a usage of its own, and takes any word as the value of an option.
bool imitates_51(std::string_view program) { return dialect_of_program(program) == &lua51_dialect; }

bool is_option(std::string_view argument) { return argument.starts_with('-') && argument != standard_stream; }

// Stock luac is stricter than CLI11: options come before files, each is an argument of its own, and an option's value
// does not look like an option. Removes the options from the front of `arguments` and returns them.
std::vector<std::string> take_options(const CLI::App& app, std::span<const std::string>& arguments,
                                      bool takes_any_value) {
  std::vector<std::string> options;
  const auto take = [&] {
    const std::string& first = arguments.front();
    arguments = arguments.subspan(1);
    return first;
  };
  while (!arguments.empty() && is_option(arguments.front())) {
    const std::string argument = take();
    if (argument == "--") break;

    const std::string name = argument.starts_with("--") ? argument.substr(0, argument.find('=')) : argument;
    const CLI::Option* option = app.get_option_no_throw(name);
    const bool takes_value = option != nullptr && option->get_items_expected_min() > 0;
    if (option == nullptr || (name != argument && !takes_value)) reject("unrecognized option '" + argument + "'");
    options.push_back(name);
    if (!takes_value) continue;

    std::string value;
    if (name != argument) {
      value = argument.substr(name.size() + 1);
    } else if (!arguments.empty()) {
      value = take();
    }
    if (value.empty() || (is_option(value) && !takes_any_value)) reject("'" + name + "' needs argument");
    options.push_back(value);
  }
  return options;
}

}  // namespace

Options parse_options(const std::string& program, std::span<const std::string> arguments) {
  Options options;
  std::string output(default_output);
  std::string dialect_name;
  bool parse_only = false;

  CLI::App app("Compiles Lua 5.1 to 5.5 into a standard binary chunk, and lists or checks chunks.", program);
  app.set_help_flag("--help", "Show this help");
  app.add_flag("-l", options.listing_detail, "List the bytecode; twice, also constants, locals and upvalues");
  app.add_option("-o", output, "Write the chunk to FILE, or to standard output for '-' (default: luac.out)")
      ->option_text("FILE")
      ->take_last();
  app.add_flag("-p", parse_only, "Only check the input, and write no chunk");
  app.add_flag("-s", options.strips, "Strip debug information");
  const CLI::Option* version = app.add_flag("-v,--version", options.shows_version, "Show the version");
  const CLI::Option* dialect = app.add_option("--std", dialect_name, "Choose the dialect (default: 5.4)")
                                   ->option_text("5.1|5.2|5.3|5.4|5.5|luajit")
                                   ->take_last();
  app.add_flag("--bundle", options.bundles, "Put the modules that the one input requires into the chunk");
  app.add_flag("--exe", options.makes_executable, "Write such a bundle as an executable that needs no Lua installed");
  app.add_option("--include", options.included_modules, "Bundle the module NAME too, or with NAME.* all below it")
      ->option_text("NAME")
      ->allow_extra_args(false);
  app.add_option("--data", options.data_paths, "Carry the file or folder PATH in the executable")
      ->option_text("PATH")
      ->allow_extra_args(false);
  app.add_option("--runtime", options.runtime, "Make the executable from FILE, the lua of another system's package")
      ->option_text("FILE")
      ->take_last();
  app.add_option("files", "Source files or chunks, after the options; '-' is standard input")->option_text(" ");

  std::vector<std::string> words = take_options(app, arguments, imitates_51(program));
  std::ranges::reverse(words);  // as CLI11 takes them
  try {
    app.parse(words);
  } catch (const CLI::CallForHelp&) {
    options.help = app.help();
    return options;
  } catch (const CLI::ParseError& error) {
    reject(error.what());
  }

  options.dialect = find_dialect(dialect_name);
  if (!dialect_name.empty() && options.dialect == nullptr) {
    throw Failure{"unknown dialect '" + dialect_name + "'; '--std' takes 5.1, 5.2, 5.3, 5.4, 5.5 or luajit"};
  }

  options.inputs.assign(arguments.begin(), arguments.end());
  if (options.makes_executable) options.bundles = true;
  if (!options.bundles && !options.included_modules.empty()) throw Failure{"'--include' needs '--bundle' or '--exe'"};
  if (!options.makes_executable && !options.data_paths.empty()) throw Failure{"'--data' needs '--exe'"};
  if (!options.makes_executable && !options.runtime.empty()) throw Failure{"'--runtime' needs '--exe'"};
  if (options.bundles && options.inputs.size() != 1) {
    throw Failure{"a bundle takes one main file, after the options; '--include' adds a module"};
  }
  if (!options.inputs.empty()) {
    if (!parse_only) options.output = output;
  } else if (options.listing_detail > 0 || parse_only) {
    options.inputs.emplace_back(default_output);
  } else {
    const auto needs_input = [&](const CLI::Option* option) { return option != version && option != dialect; };
    if (!options.shows_version || std::ranges::any_of(app.parse_order(), needs_input)) reject("no input files given");
  }
  return options;
}

std::string usage(const std::string& program) {
  if (imitates_51(program)) {
    return "usage: " + program + R"( [options] [filenames].
Available options are:
  -        process stdin
  -l       list
  -o name  output to file 'name' (default is "luac.out")
  -p       parse only
  -s       strip debug information
  -v       show version information
  --       stop handling options
)";
  }
  return "usage: " + program + R"( [options] [filenames]
Available options are:
  -l       list (use -l -l for full listing)
  -o name  output to file 'name' (default is "luac.out")
  -p       parse only
  -s       strip debug information
  -v       show version information
  --       stop handling options
  -        stop handling options and process stdin
)";
}

}  // namespace perigee::shell::luac
