#include "cmd/shell/debugger/dap_launch.h"

#include <algorithm>
#include <array>

#include "vm/platform/standard_streams.h"
#include "vm/platform/system/folders.h"
#include "vm/platform/system/processes.h"
#include "vm/platform/system/raw_files.h"
#include "vm/tools/tool.h"

namespace perigee::shell {
namespace {

constexpr auto launch_arguments = std::to_array<std::string_view>(
    {"program", "args", "cwd", "env", "stdin", "stopOnEntry", "noDebug", "skipFiles", "console"});

// Editors send their whole configuration, and act on these parts of it themselves. So they do on names that start
// with an underscore.
constexpr auto editors_arguments = std::to_array<std::string_view>(
    {"type", "request", "name", "label", "adapter", "preLaunchTask", "postDebugTask", "preRestartTask",
     "postRestartTask", "internalConsoleOptions", "presentation", "serverReadyAction", "suppressMultipleSessionWarning",
     "debugServer", "linux", "osx", "windows"});

void refuse_unknown_arguments(const Json& arguments) {
  for (const std::string& name : arguments.names()) {
    if (name.starts_with('_') || arguments[name].is_null() || std::ranges::count(launch_arguments, name) != 0 ||
        std::ranges::count(editors_arguments, name) != 0)
      continue;
    std::string message = "'launch' has no argument '" + name + "'; it takes";
    for (const std::string_view each : launch_arguments) message.append(" ").append(each).append(",");
    message.pop_back();
    throw Refusal{message};
  }
}

// Some editors give one argument without a list. What a shell would split or unquote is not guessed at.
std::vector<std::string> read_script_arguments(const Json& arguments) {
  std::vector<std::string> words;
  if (!arguments["args"].is_scalar()) {
    for (const Json& word : arguments.items("args")) words.push_back(word.as_word("args"));
  } else if (std::string word = arguments["args"].as_word("args"); !word.empty()) {
    if (word.find_first_of(" \t\n\"'\\<>|$*") != std::string::npos)
      throw Refusal{"'args' must be a list, since no shell reads it"};
    words.push_back(std::move(word));
  }
  return words;
}

}  // namespace

DapLaunch DapLaunch::read(const Json& arguments, const DapClient& client, const std::string& start_folder) {
  const auto path_or = [&](std::string_view name, const char* fallback) {
    return arguments[name].is_null() ? fallback : client.path_from_client(arguments[name].as_word(name));
  };
  if (arguments["program"].is_null()) throw Refusal{"'launch' needs a 'program'"};
  refuse_unknown_arguments(arguments);
  if (arguments.text_or("console", "internalConsole") != "internalConsole")
    throw Refusal{"'console' must be 'internalConsole'; 'stdin' gives the program a file to read"};

  DapLaunch launch;
  launch.folder = start_folder;
  launch.folder = tools::absolute_path(launch.in_folder(path_or("cwd", ".")));
  launch.words.push_back(path_or("program", ""));
  for (std::string& word : read_script_arguments(arguments)) launch.words.push_back(std::move(word));
  const Json& variables = arguments.members("env");
  for (const std::string& name : variables.names()) {
    if (name.empty() || name.find_first_of(std::string_view("=\0", 2)) != std::string::npos)
      throw Refusal{"'" + name + "' cannot be the name of a variable in 'env'"};
    const Json& value = variables[name];
    launch.environment.emplace_back(name, value.is_null() ? std::nullopt : std::optional(value.as_word("env")));
  }
  launch.input = path_or("stdin", "");
  for (const Json& pattern : arguments.items("skipFiles")) launch.skipped_files.push_back(pattern.as_word("skipFiles"));
  launch.debugs = !arguments.flag_or("noDebug", false);
  launch.stops_on_entry = arguments.flag_or("stopOnEntry", false) && launch.debugs;

  if (!platform::may_enter_folder(launch.folder)) throw Refusal{*tools::cannot("enter " + launch.folder)};
  for (const std::string& file : {launch.words[0], launch.input}) {
    if (!platform::may_read_file(launch.in_folder(file))) throw Refusal{*tools::cannot("open " + file)};
  }
  return launch;
}

void DapLaunch::apply() const {
  if (!input.empty() && !platform::redirect_input(in_folder(input))) throw Refusal{*tools::cannot("open " + input)};
  try {
    platform::set_working_folder(folder);
    platform::set_variable("PWD", folder.c_str());
    for (const auto& [name, value] : environment)
      platform::set_variable(name.c_str(), value ? value->c_str() : nullptr);
  } catch (const platform::SystemError& error) {
    errno = error.code;
    throw Refusal{*tools::cannot((error.subject == folder ? "enter " : "set ") + error.subject)};
  }
}

}  // namespace perigee::shell
