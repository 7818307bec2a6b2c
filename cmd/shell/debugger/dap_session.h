// A session of the Debug Adapter Protocol up to its launch, which comes before there is a state, and its restart.
#pragma once

#include <optional>
#include <string>

#include "cmd/shell/debugger/dap_client.h"
#include "cmd/shell/debugger/dap_connection.h"
#include "cmd/shell/debugger/dap_launch.h"
#include "vm/platform/relaunch.h"

namespace perigee::shell {

// It owns the standard streams, so a process has one, which lasts as long.
class DapSession {
 public:
  // Takes over the streams, and serves the client until that has launched a program. Null, with errno set, if the
  // streams cannot be set up.
  static DapSession* open();
  static DapSession& current() { return *opened; }

  // Whether the process is a restart of an earlier one, whose breakpoints these are.
  [[nodiscard]] const Json& earlier_breakpoints() const { return note_["breakpoints"]; }

  // The arguments to launch with for a `restart` request. Throws a Refusal if they would not do.
  [[nodiscard]] Json arguments_for_restart(const DapRequest& request) const;
  // A new process answers the request. That is the only way to undo what C modules have done.
  [[noreturn]] void restart(const DapRequest& request, const Json& arguments, const Json& breakpoints);

  DapConnection connection;
  DapClient client;
  DapLaunch launch;

 private:
  DapSession(platform::Relaunch relaunch, platform::CapturedStreams streams, Json note);

  void resume();
  void await_launch();
  void accept_launch(const Json& arguments);

  static DapSession* opened;

  platform::Relaunch relaunch_;
  Json note_;
  std::string start_folder_;
  Json initialize_arguments_;
  Json launch_arguments_;
};

}  // namespace perigee::shell
