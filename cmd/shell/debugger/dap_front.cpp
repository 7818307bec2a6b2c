// The requests and events of the Debug Adapter Protocol. A program has one thread, whose calls include those of the
// coroutines that it is running.
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstring>

#include "cmd/shell/debugger/dap_variables.h"
#include "cmd/shell/debugger/fronts.h"
#include "cmd/shell/running/report.h"
#include "vm/tools/debugger/inspection.h"

namespace perigee::shell {
namespace {

constexpr int thread_id = 1;
constexpr int request_signal = SIGIO;

// What was settled before there was a state.
struct Launch {
  DapConnection* connection = nullptr;
  bool stops_on_entry = false;
  int first_line = 1;  // what the client calls it
};
constinit Launch launch;
constinit std::atomic<State*> debugged_state = nullptr;

// Responds with what `handle` gives, or with why it has failed.
template <typename Handler>
void answer(const Json& request, Handler handle) {
  try {
    launch.connection->respond(request, handle(request["command"].get<std::string>(), request["arguments"]));
  } catch (const DapRefusal& refusal) {
    launch.connection->refuse(request, refusal.message);
  } catch (const Json::exception& error) {
    launch.connection->refuse(request, std::string("bad arguments: ") + error.what());
  }
}

Json capabilities() {
  return {{"supportsConfigurationDoneRequest", true},
          {"supportsConditionalBreakpoints", true},
          {"supportsLogPoints", true},
          {"supportsFunctionBreakpoints", true},
          {"supportsSetVariable", true},
          {"supportsEvaluateForHovers", true},
          {"supportsDelayedStackTraceLoading", true},
          {"exceptionBreakpointFilters",
           {{{"filter", "uncaught"}, {"label", "Uncaught errors"}, {"default", true}},
            {{"filter", "all"}, {"label", "All errors"}, {"default", false}}}}};
}

std::vector<std::string> accept_launch(const Json& arguments) {
  if (!arguments.contains("program")) throw DapRefusal{"'launch' needs a 'program'"};
  std::vector<std::string> words = arguments.value("args", std::vector<std::string>());
  words.insert(words.begin(), arguments["program"].get<std::string>());
  launch.stops_on_entry = arguments.value("stopOnEntry", false);
  const std::string folder = arguments.value("cwd", ".");
  const std::string path = words[0].starts_with('/') ? words[0] : folder + "/" + words[0];
  if (access(path.c_str(), R_OK) != 0) throw DapRefusal{*tools::cannot("open " + words[0])};
  if (chdir(folder.c_str()) != 0) throw DapRefusal{*tools::cannot("enter " + folder)};
  return words;
}

class DapDebugger final : public tools::Debugger {
 public:
  explicit DapDebugger(State& state) : Debugger(state, describe_error), connection_(*launch.connection) {}
  ~DapDebugger() override { debugged_state = nullptr; }

  tools::Complaint start() override;
  tools::Complaint finish(int exit_status) override;

 private:
  tools::Motion stopped(const tools::Stop& stop) override;
  void log(const std::string& message) override {
    connection_.send_event("output", {{"category", "console"}, {"output", message + "\n"}});
  }
  void breakpoint_resolved(const tools::Breakpoint& breakpoint) override {
    connection_.send_event("breakpoint", {{"reason", "changed"}, {"breakpoint", describe(breakpoint)}});
  }

  void serve_while_running(const Json& request);
  // For the requests that need no stop.
  Json handle(const std::string& command, const Json& arguments);
  Json replace_breakpoints(const std::string& path, const Json& wanted);
  [[nodiscard]] Json stack_trace(const tools::Stop& stop, const Json& arguments) const;
  static Json describe(const tools::Breakpoint& breakpoint);

  DapConnection& connection_;
  std::map<std::string, std::vector<int>> ids_by_path_;  // those of functions have no path
  bool is_configured_ = false;
  pid_t process_ = getpid();
};

tools::Complaint DapDebugger::start() {
  if (launch.stops_on_entry) stop_at_entry();
  connection_.send_event("initialized");
  while (!is_configured_) serve_while_running(connection_.wait_for_request());

  state_.on_interrupt = [this, serve_others = std::move(state_.on_interrupt)](Thread& thread) {
    while (const std::optional<Json> request = is_stopped() ? std::nullopt : connection_.take_request())
      serve_while_running(*request);
    serve_others(thread);
  };
  debugged_state = &state_;
  struct sigaction action{};
  action.sa_handler = [](int) {
    if (State* state = debugged_state) state->interrupt();
  };
  action.sa_flags = SA_RESTART;
  sigemptyset(&action.sa_mask);
  sigaction(request_signal, &action, nullptr);
  connection_.announce_requests(request_signal);
  state_.interrupt();  // for those that have come already
  return {};
}

// The process ends when the client disconnects.
tools::Complaint DapDebugger::finish(int exit_status) {
  if (getpid() != process_) return {};
  std::fflush(nullptr);
  connection_.send_event("exited", {{"exitCode", exit_status}});
  connection_.send_event("terminated");
  while (true) connection_.refuse(connection_.wait_for_request(), "the program has ended");
}

void DapDebugger::serve_while_running(const Json& request) {
  answer(request, [this](const std::string& command, const Json& arguments) { return handle(command, arguments); });
}

Json DapDebugger::handle(const std::string& command, const Json& arguments) {
  if (command == "threads") return {{"threads", Json::array({{{"id", thread_id}, {"name", "main"}}})}};
  if (command == "setFunctionBreakpoints") return replace_breakpoints("", arguments.at("breakpoints"));
  if (command == "setBreakpoints")
    return replace_breakpoints(arguments.at("source").at("path").get<std::string>(),
                               arguments.value("breakpoints", Json::array()));
  if (command == "setExceptionBreakpoints") {
    const auto filters = arguments.at("filters").get<std::vector<std::string>>();
    error_stops_ = std::ranges::count(filters, "all") != 0 ? tools::ErrorStops::all
                   : filters.empty()                       ? tools::ErrorStops::none
                                                           : tools::ErrorStops::uncaught;
  } else if (command == "configurationDone") {
    is_configured_ = true;
  } else if (command == "pause") {
    if (!is_stopped()) pause();
  } else {
    throw DapRefusal{"'" + command +
                     (is_stopped() ? "' is not supported" : "' is not possible while the program runs")};
  }
  return Json::object();
}

Json DapDebugger::describe(const tools::Breakpoint& breakpoint) {
  Json described{{"id", breakpoint.id}, {"verified", breakpoint.resolved_line != 0}};
  const int line = breakpoint.resolved_line != 0 ? breakpoint.resolved_line : breakpoint.line;
  if (line != 0) described["line"] = line - 1 + launch.first_line;
  if (breakpoint.resolved_line == 0) described["message"] = "No loaded code is there yet.";
  return described;
}

Json DapDebugger::replace_breakpoints(const std::string& path, const Json& wanted) {
  std::vector<tools::Breakpoint> replacements;
  for (const Json& each : wanted) {
    const int line = path.empty() ? 0 : std::clamp(each.at("line").get<int>(), 0, 1 << 30) + 1 - launch.first_line;
    replacements.push_back({path, line, path.empty() ? each.at("name").get<std::string>() : "",
                            each.value("condition", ""), each.value("logMessage", "")});
  }
  for (const int id : std::exchange(ids_by_path_[path], {})) remove_breakpoint(id);
  Json described = Json::array();
  for (tools::Breakpoint& each : replacements) {
    const tools::Breakpoint& added = add_breakpoint(std::move(each));
    ids_by_path_[path].push_back(added.id);
    described.push_back(describe(added));
  }
  return {{"breakpoints", std::move(described)}};
}

Json DapDebugger::stack_trace(const tools::Stop& stop, const Json& arguments) const {
  constexpr int most_frames = 1000;
  const int levels = arguments.value("levels", 0);
  Json frames = Json::array();
  for (std::size_t index = std::max(arguments.value("startFrame", 0), 0);
       index < stop.calls.size() && std::ssize(frames) < (levels > 0 ? levels : most_frames); ++index) {
    const Frame& frame = stop.calls[index];
    const std::string path = frame.proto() != nullptr ? breakpoints().path_of(*frame.proto()) : "";
    frames.push_back({{"id", index + 1}, {"name", tools::name_of_call(frame)}, {"line", 0}, {"column", 0}});
    if (path.empty()) continue;
    frames.back().update({{"source", {{"name", path.substr(path.rfind('/') + 1)}, {"path", path}}},
                          {"line", frame.line() - 1 + launch.first_line},
                          {"column", 1}});
  }
  return {{"stackFrames", std::move(frames)}, {"totalFrames", stop.calls.size()}};
}

tools::Motion DapDebugger::stopped(const tools::Stop& stop) {
  using tools::Motion;
  constexpr std::array reasons{"entry", "step", "pause", "breakpoint", "exception"};
  Json event{
      {"reason", reasons[static_cast<std::size_t>(stop.reason)]}, {"threadId", thread_id}, {"allThreadsStopped", true}};
  if (stop.breakpoint != 0) event["hitBreakpointIds"] = {stop.breakpoint};
  if (!stop.message.empty()) event["text"] = stop.message;
  connection_.send_event("stopped", std::move(event));

  DapVariables variables(stop);
  std::optional<Motion> motion;
  const auto serve = [&](const std::string& command, const Json& arguments) -> Json {
    if (command == "stackTrace") return stack_trace(stop, arguments);
    if (command == "scopes") return variables.scopes(arguments);
    if (command == "variables") return variables.variables(arguments);
    if (command == "evaluate") return variables.evaluate(arguments);
    if (command == "setVariable") return variables.set_variable(arguments);
    if (command == "continue") motion = Motion::run;
    if (command == "next") motion = Motion::next;
    if (command == "stepIn") motion = Motion::step;
    if (command == "stepOut") motion = Motion::finish;
    return motion ? Json::object() : handle(command, arguments);
  };
  for (const std::uint32_t top = stop.thread.index_of(stop.thread.top); !motion;
       stop.thread.top = stop.thread.stack + top)
    answer(connection_.wait_for_request(), serve);
  state_.interrupt();  // for the requests that have come meanwhile
  return *motion;
}

}  // namespace

std::optional<std::vector<std::string>> await_dap_launch() {
  launch.connection = DapConnection::open();
  if (launch.connection == nullptr) return std::nullopt;
  std::optional<std::vector<std::string>> words;
  const auto serve = [&](const std::string& command, const Json& arguments) {
    if (command == "initialize") {
      launch.first_line = arguments.value("linesStartAt1", true) ? 1 : 0;
      return capabilities();
    }
    if (command != "launch") throw DapRefusal{"'" + command + "' is not possible before 'launch'"};
    words = accept_launch(arguments);
    return Json::object();
  };
  while (!words) answer(launch.connection->wait_for_request(), serve);
  return words;
}

std::unique_ptr<tools::Tool> make_dap_debugger(State& state) { return std::make_unique<DapDebugger>(state); }

}  // namespace perigee::shell
