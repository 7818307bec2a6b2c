// Serves the Debug Adapter Protocol once a program is launched. The program has one thread, whose calls include those
// of the coroutines that it is running.
//
// A native thread of its own receives the requests. It answers all that are possible while the program runs, since the
// program may be blocked. Whatever touches the state goes through the mailbox, in order.

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdio>

#include "cmd/shell/debugger/dap_session.h"
#include "cmd/shell/debugger/dap_variables.h"
#include "cmd/shell/debugger/declaration_reader.h"
#include "cmd/shell/debugger/fronts.h"
#include "cmd/shell/running/report.h"
#include "cmd/shell/running/signals.h"
#include "vm/platform/native_threads.h"
#include "vm/platform/process_family.h"
#include "vm/platform/system/processes.h"
#include "vm/runtime/errors.h"
#include "vm/stdlib/host.h"
#include "vm/tools/debugger/mailbox.h"

namespace perigee::shell {
namespace {

std::optional<tools::Motion> motion_of_request(std::string_view command) {
  if (command == "continue") return tools::Motion::run;
  if (command == "next") return tools::Motion::next;
  if (command == "stepIn") return tools::Motion::step;
  return command == "stepOut" ? std::optional(tools::Motion::finish) : std::nullopt;
}

bool is_inspection(std::string_view command) {
  constexpr auto commands =
      std::to_array<std::string_view>({"stackTrace", "scopes", "variables", "evaluate", "setVariable", "source",
                                       "exceptionInfo", "completions", "dataBreakpointInfo"});
  return std::ranges::count(commands, command) != 0;
}

class DapDebugger final : public tools::Tool, tools::Front {
 public:
  DapDebugger(State& state, DapSession& session)
      : state_(state),
        session_(session),
        connection_(session.connection),
        mailbox_(state),
        debugger_(state, *this, describe_error, open_declaration_reader),
        breakpoints_(state, debugger_, session.client,
                     session.launch.debugs ? session.launch.in_folder(session.launch.words[0]) : "") {}

  tools::Complaint start() override;
  tools::Complaint finish(int exit_status) override;

 private:
  // As the client knows it.
  enum class Phase : std::uint8_t { configuring, running, stopped, ended };

  // What the program's thread has while it is stopped.
  struct Inspection {
    const DapStack& stack;
    DapVariables variables;
    std::optional<tools::Motion> motion = {};
  };

  // The program's thread.
  tools::Resumption stopped(const tools::Stop& stop) override;
  void log(const std::string& message) override;
  void breakpoint_resolved(const tools::Breakpoint& breakpoint) override;
  void watchpoint_expired(const tools::Watchpoint& watchpoint) override;
  void serve_interrupt();
  void serve_at_stop(const DapRequest& request);
  Json inspect(const DapRequest& request);
  void configure();
  void report_breakpoint(const char* reason, const Json& breakpoint);

  // The receiving thread, which during the configuration is the program's.
  void receive_one();
  void dispatch(const DapRequest& request);
  void change_breakpoints(const DapRequest& request, DapBreakpoints::Plan plan);
  void pause(const DapRequest& request);
  void end_program();

  // Either.
  [[nodiscard]] std::string why_impossible(const std::string& command) const;

  State& state_;
  DapSession& session_;
  DapConnection& connection_;
  tools::Mailbox mailbox_;
  tools::Debugger debugger_;
  DapBreakpoints breakpoints_;
  int process_ = platform::own_process_id();

  Inspection* inspection_ = nullptr;
  bool is_placing_for_answer_ = false;  // so the client does not know the breakpoints' ids yet

  std::atomic<Phase> phase_ = Phase::configuring;
  std::atomic<bool> must_abort_evaluation_ = false;
  std::atomic<bool> is_end_reported_ = false;
  std::atomic<bool> is_exiting_ = false;
  std::function<void()> wake_program_ = platform::waker_of_this_thread();
  std::mutex ending_;
  std::condition_variable has_ended_;
};

tools::Complaint DapDebugger::start() {
  if (session_.launch.debugs) debugger_.attach(session_.launch.stops_on_entry);
  debugger_.skipped_files.patterns = session_.launch.skipped_files;
  configure();
  state_.on_interrupt = [this, serve_others = std::move(state_.on_interrupt)](Thread& thread) {
    serve_others(thread);
    serve_interrupt();
  };
  platform::start_quiet_thread([this] {
    while (true) receive_one();
  });
  return {};
}

// After a restart, the client expects its breakpoints to be there. Their files may have changed.
void DapDebugger::configure() {
  if (session_.earlier_breakpoints().is_null()) {
    connection_.send_event("initialized");
    for (; phase_ == Phase::configuring; mailbox_.run_all()) receive_one();
  } else {
    for (const DapBreakpoints::Plan& plan : breakpoints_.restore(session_.earlier_breakpoints())) {
      const Json answer = plan.apply();
      for (const Json& each : answer.items("breakpoints")) {
        if (!each["line"].is_null()) report_breakpoint("changed", each);
      }
    }
    connection_.send_event("continued", Json::object({{"threadId", 1}, {"allThreadsContinued", true}}));
  }
  phase_ = session_.launch.stops_on_entry ? Phase::stopped : Phase::running;
}

// The process ends when the client disconnects, or for its time limit.
tools::Complaint DapDebugger::finish(int exit_status) {
  if (platform::own_process_id() != process_) return {};
  is_exiting_ = true;
  inspection_ = nullptr;
  std::fflush(nullptr);
  connection_.pass_on_output(true);
  if (!is_end_reported_.exchange(true)) {
    const auto lock = connection_.exclusively();
    connection_.send_event("exited", Json::object({{"exitCode", exit_status}}));
    connection_.send_event("terminated");
  }
  {
    const std::scoped_lock lock(ending_);
    phase_ = Phase::ended;
    has_ended_.notify_all();
  }
  while (!is_time_up()) mailbox_.wait_and_run_one();
  return {};
}

// What the program has written comes first. Only its own thread may flush that.
void DapDebugger::log(const std::string& message) {
  std::fflush(stdout);
  connection_.tell_user(message);
}

void DapDebugger::report_breakpoint(const char* reason, const Json& breakpoint) {
  connection_.send_event("breakpoint", Json::object({{"reason", reason}, {"breakpoint", breakpoint}}));
}

void DapDebugger::breakpoint_resolved(const tools::Breakpoint& breakpoint) {
  if (!is_placing_for_answer_) report_breakpoint("changed", breakpoints_.describe(breakpoint));
}

void DapDebugger::watchpoint_expired(const tools::Watchpoint& watchpoint) {
  log("The data breakpoint on '" + watchpoint.text + "' is removed, as that is out of scope.");
  report_breakpoint("removed", Json::object({{"id", watchpoint.id}, {"verified", false}}));
}

// During a stop, what runs is an expression of the client's. The loop in `stopped` takes the requests that follow it.
void DapDebugger::serve_interrupt() {
  if (platform::own_process_id() != process_) return;
  if (!debugger_.is_stopped() && !debugger_.is_about_to_enter()) return mailbox_.run_all();
  mailbox_.leave_for_later();
  if (debugger_.is_stopped() && must_abort_evaluation_) raise(state_, new_string(state_, "interrupted!"));
}

tools::Resumption DapDebugger::stopped(const tools::Stop& stop) {
  if (platform::own_process_id() != process_) return {};  // a forked child has no client
  const DapStack stack(stop, debugger_, session_.client);
  Inspection inspection{stack, {stack, session_.client}};
  std::fflush(stdout);
  // Not every editor shows the event's text.
  for (const tools::Change& change : stop.changes) log(change.description);
  if (!stop.problem.empty()) log("The condition has failed: " + stop.problem);
  phase_ = Phase::stopped;
  connection_.send_event("stopped", stack.stopped_event());

  for (inspection_ = &inspection; !inspection.motion;) mailbox_.wait_and_run_one();
  inspection_ = nullptr;
  state_.interrupt();  // for the requests that have come meanwhile
  return {*inspection.motion};
}

void DapDebugger::serve_at_stop(const DapRequest& request) {
  if (inspection_ == nullptr) return connection_.refuse(request, why_impossible(request.command));
  if ((inspection_->motion = motion_of_request(request.command))) {
    phase_ = Phase::running;
    const bool has_body = inspection_->motion == tools::Motion::run;
    return connection_.respond(request, has_body ? Json::object({{"allThreadsContinued", true}}) : Json());
  }
  const auto failure = tools::attempt_at_stop(inspection_->stack.stop().thread, [&] {
    connection_.answer(request, [&] {
      Json body = inspect(request);
      std::fflush(stdout);
      connection_.pass_on_output();
      return body;
    });
  });
  if (failure) connection_.refuse(request, *failure);
}

Json DapDebugger::inspect(const DapRequest& request) {
  const auto& [sequence, command, arguments] = request;
  if (command == "stackTrace") return inspection_->stack.stack_trace(arguments);
  if (command == "source") return inspection_->stack.source(arguments);
  if (command == "exceptionInfo") return inspection_->stack.exception_info();
  if (command == "completions") return inspection_->stack.completions(arguments);
  if (command == "scopes") return inspection_->variables.scopes(arguments);
  if (command == "variables") return inspection_->variables.variables(arguments);
  if (command == "evaluate") return inspection_->variables.evaluate(arguments);
  if (command == "setVariable") return inspection_->variables.set_variable(arguments);
  return inspection_->variables.data_breakpoint_info(arguments, breakpoints_);
}

std::string DapDebugger::why_impossible(const std::string& command) const {
  if (phase_ == Phase::ended) return "the program has ended";
  return "'" + command + "' is not possible " +
         (phase_ == Phase::configuring ? "before 'configurationDone'" : "while the program runs");
}

void DapDebugger::receive_one() {
  const std::optional<DapRequest> request = connection_.receive();
  if (!request || request->command == "disconnect") {
    is_end_reported_ = true;
    end_program();
    if (request) connection_.respond(*request);
    std::_Exit(EXIT_SUCCESS);
  }
  try {
    dispatch(*request);
  } catch (const Refusal& refusal) {
    connection_.refuse(*request, refusal.message);
  } catch (const std::bad_alloc&) {
    connection_.refuse(*request, "not enough memory");
  }
}

void DapDebugger::dispatch(const DapRequest& request) {
  const std::string& command = request.command;
  if (std::optional<DapBreakpoints::Plan> plan = breakpoints_.plan(request)) {
    change_breakpoints(request, std::move(*plan));
  } else if (const bool moves = motion_of_request(command).has_value(); moves || is_inspection(command)) {
    Phase expected = Phase::stopped;
    if (!phase_.compare_exchange_strong(expected, moves ? Phase::running : Phase::stopped))
      throw Refusal{why_impossible(command)};
    mailbox_.post([this, request] { serve_at_stop(request); });
  } else if (command == "threads") {
    connection_.respond(request,
                        Json::object({{"threads", Json::list({Json::object({{"id", 1}, {"name", "main"}})})}}));
  } else if (command == "pause") {
    pause(request);
  } else if (command == "configurationDone") {
    if (phase_ == Phase::configuring) phase_ = Phase::running;
    connection_.respond(request);
  } else if (command == "terminate") {
    // A client may kill the adapter as soon as it has the response.
    const bool was_reported = is_end_reported_.exchange(true);
    end_program();
    connection_.respond(request);
    if (!was_reported) connection_.send_event("terminated");
  } else if (command == "restart") {
    const Json arguments = session_.arguments_for_restart(request);
    is_end_reported_ = true;
    end_program();
    session_.restart(request, arguments, breakpoints_.saved());
  } else {
    const bool is_late = command == "initialize" || command == "launch" || command == "attach";
    throw Refusal{is_late ? "a program has been launched already" : "'" + command + "' is not supported"};
  }
}

// The change is on its way before the client has the response, and no event about it comes earlier.
void DapDebugger::change_breakpoints(const DapRequest& request, DapBreakpoints::Plan plan) {
  if (plan.needs_loaded_code && phase_ == Phase::stopped) {
    return mailbox_.post([this, request, apply = std::move(plan.apply)] {
      is_placing_for_answer_ = true;
      const Json answer = apply();
      is_placing_for_answer_ = false;
      connection_.respond(request, answer);
    });
  }
  const auto lock = connection_.exclusively();
  mailbox_.post(std::move(plan.apply));
  connection_.respond(request, std::move(plan.answer));
}

// During a stop, it ends an expression that takes too long.
void DapDebugger::pause(const DapRequest& request) {
  if (!session_.launch.debugs) throw Refusal{"the program runs without debugging"};
  if (phase_ == Phase::ended) throw Refusal{why_impossible(request.command)};
  const auto lock = connection_.exclusively();
  must_abort_evaluation_ = phase_ == Phase::stopped;
  mailbox_.post([this] {
    must_abort_evaluation_ = false;
    if (inspection_ == nullptr && phase_ != Phase::ended && !debugger_.pause())
      raise(state_, new_string(state_, "interrupted!"));
  });
  connection_.respond(request);
}

// The program ends as by `os.exit`, so its files are flushed. It runs no further instruction after the task is posted,
// not even when the end of a child process wakes it. C code that goes back to waiting is given up on.
void DapDebugger::end_program() {
  constexpr std::chrono::milliseconds interval{20};
  constexpr int most_wakings = 100;
  constexpr std::chrono::seconds time_to_flush{10};
  if (phase_ == Phase::configuring) return;
  must_abort_evaluation_ = true;
  mailbox_.post([this] {
    if (!is_exiting_.exchange(true)) std::exit(state_.attachment<Host>().on_exit(EXIT_FAILURE));
  });
  platform::end_process_family();
  std::unique_lock lock(ending_);
  const auto wait = [&](std::chrono::milliseconds time) {
    has_ended_.wait_for(lock, time, [this] { return phase_ == Phase::ended; });
  };
  wait(interval);
  for (int count = 0; count < most_wakings && !is_exiting_; ++count) {
    wake_program_();
    wait(interval);
  }
  if (is_exiting_) wait(time_to_flush);
  platform::end_process_family();  // it may have been starting a child just then
}

}  // namespace

std::optional<std::vector<std::string>> await_dap_launch() {
  const DapSession* session = DapSession::open();
  return session != nullptr ? std::optional(session->launch.words) : std::nullopt;
}

std::unique_ptr<tools::Tool> make_dap_debugger(State& state) {
  return std::make_unique<DapDebugger>(state, DapSession::current());
}

}  // namespace perigee::shell
