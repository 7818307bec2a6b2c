#include "cmd/shell/debugger/dap_session.h"

#include <cstdio>
#include <cstdlib>

#include "vm/platform/process_family.h"
#include "vm/tools/source_path.h"
#include "vm/tools/tool.h"

namespace perigee::shell {
namespace {

Json capabilities() {
  const auto filter = [](const char* name, const char* label, bool is_default) {
    return Json::object({{"filter", name}, {"label", label}, {"default", is_default}});
  };
  Json offered =
      Json::object({{"exceptionBreakpointFilters",
                     Json::list({filter("uncaught", "Uncaught errors", true), filter("all", "All errors", false)})},
                    {"completionTriggerCharacters", Json::list({".", ":"})}});
  for (const char* name :
       {"supportsClipboardContext", "supportsCompletionsRequest", "supportsConditionalBreakpoints",
        "supportsConfigurationDoneRequest", "supportsDataBreakpoints", "supportsDelayedStackTraceLoading",
        "supportsEvaluateForHovers", "supportsExceptionInfoRequest", "supportsFunctionBreakpoints",
        "supportsHitConditionalBreakpoints", "supportsLogPoints", "supportsRestartRequest", "supportsSetVariable",
        "supportsTerminateRequest"})
    offered.set(name, true);
  return offered;
}

Json read_note(const platform::Relaunch& relaunch) {
  try {
    return relaunch.note() ? Json::parse(*relaunch.note()) : Json();
  } catch (const Refusal&) {
    return {};
  }
}

}  // namespace

constinit DapSession* DapSession::opened = nullptr;

DapSession::DapSession(platform::Relaunch relaunch, platform::CapturedStreams streams, Json note)
    : connection(streams, note.integer_or("sent", 0)),
      relaunch_(std::move(relaunch)),
      note_(std::move(note)),
      start_folder_(tools::real_path(".")) {}

DapSession* DapSession::open() {
  platform::Relaunch relaunch;
  const std::optional<platform::CapturedStreams> streams = platform::CapturedStreams::capture();
  if (!streams) return nullptr;
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  platform::found_process_family();
  Json note = read_note(relaunch);
  opened = new DapSession(std::move(relaunch), *streams, std::move(note));
  if (!opened->note_.is_null()) opened->resume();
  opened->await_launch();
  return opened;
}

void DapSession::accept_launch(const Json& arguments) {
  DapLaunch wanted = DapLaunch::read(arguments, client, start_folder_);
  wanted.apply();
  client.learn_spelling(wanted.folder);
  client.learn_spelling(wanted.in_folder(wanted.words[0]));
  launch = std::move(wanted);
  launch_arguments_ = arguments;
}

void DapSession::resume() {
  connection.answer({note_.integer_or("request", 0), "restart"}, [this] {
    client.initialize(initialize_arguments_ = note_["initialize"]);
    accept_launch(note_["launch"]);
    return Json();
  });
  if (!launch_arguments_.is_null()) return;
  note_ = {};
  connection.send_event("terminated");
}

void DapSession::await_launch() {
  while (launch_arguments_.is_null()) {
    const std::optional<DapRequest> request = connection.receive();
    if (!request) std::_Exit(EXIT_SUCCESS);
    const std::string& command = request->command;
    connection.answer(*request, [&] {
      if (command == "initialize") {
        client.initialize(request->arguments);
        initialize_arguments_ = request->arguments;
        return capabilities();
      }
      if (command == "attach") throw Refusal{"there is no 'attach'; the program must be launched"};
      if (command == "launch") {
        accept_launch(request->arguments);
      } else if (command != "disconnect" && command != "terminate") {
        throw Refusal{"'" + command + "' is not possible before 'launch'"};
      }
      return Json();
    });
    if (command == "terminate") connection.send_event("terminated");
    if (command == "disconnect") std::_Exit(EXIT_SUCCESS);
  }
}

// Helix sends the arguments of `launch` as the request's own.
Json DapSession::arguments_for_restart(const DapRequest& request) const {
  const Json& nested = request.arguments.members("arguments");
  const Json& arguments = !nested.names().empty()                   ? nested
                          : !request.arguments["program"].is_null() ? request.arguments
                                                                    : launch_arguments_;
  DapLaunch::read(arguments, client, start_folder_);
  return arguments;
}

void DapSession::restart(const DapRequest& request, const Json& arguments, const Json& breakpoints) {
  const auto lock = connection.exclusively();
  connection.pass_on_output(true);
  const Json note = Json::object({{"request", request.sequence},
                                  {"sent", connection.last_sequence()},
                                  {"initialize", initialize_arguments_},
                                  {"launch", arguments},
                                  {"breakpoints", breakpoints}});
  connection.give_back_streams();
  relaunch_.run(note.serialized(true));
  connection.refuse(request, *tools::cannot("restart"));
  connection.send_event("terminated");
  std::_Exit(EXIT_FAILURE);
}

}  // namespace perigee::shell
