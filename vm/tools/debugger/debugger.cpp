#include "vm/tools/debugger/debugger.h"

#include <ranges>

#include "vm/interpreter/interpreter.h"
#include "vm/loader/data_runs.h"
#include "vm/loader/opcodes.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/waiting.h"
#include "vm/tools/debugger/control_flow.h"
#include "vm/tools/debugger/inspection.h"
#include "vm/tools/debugger/summaries.h"

namespace perigee::tools {
namespace {

// While in scope nothing stops the program, and what is put on its stack is taken off again.
class AtRest {
 public:
  AtRest(Thread& thread, bool& flag)
      : unwinding_(thread.state), thread_(thread), top_(thread.index_of(thread.top)), flag_(flag = true) {}
  AtRest(const AtRest&) = delete;
  AtRest& operator=(const AtRest&) = delete;
  ~AtRest() {
    thread_.top = thread_.stack + top_;
    flag_ = false;
  }

 private:
  Unwinding unwinding_;
  Thread& thread_;
  std::uint32_t top_;
  bool& flag_;
};

// Text in LUA_INIT is not where a user expects the program to start.
bool is_entry(const Proto& main) {
  return main.source->starts_with('@') || main.source == "=stdin" || main.source == "=(command line)";
}

// A frame cannot be inspected at these.
bool is_prologue(const Instruction& instruction) {
  return instruction.plain == Opcode::enter_varargs || instruction.plain == Opcode::pack_varargs;
}

// The placements that an instruction stands for: those of its step if it is the step's first, and those of any steps
// just before that have no instruction.
auto placements_at(const Breakpoints::Placements& all, const Function& function, const Instruction& instruction) {
  const std::span<const std::uint32_t> pcs = function.code.proto_pcs;
  const std::size_t index = &instruction - function.code.instructions.data();
  const int pc = static_cast<int>(pcs[index]);
  const bool is_first = index == 0 || (index <= 2 && is_prologue(function.code.instructions[0]) &&
                                       is_prologue(function.code.instructions[index - 1]));
  const int previous = is_first ? -1 : std::min(static_cast<int>(pcs[index - 1]), pc);
  return std::ranges::subrange(all.upper_bound(previous), all.upper_bound(pc));
}

bool is_wrapper(Value function) {
  return function.is_native_function() && function.as_native_function()->intrinsic == Intrinsic::coroutine_wrapper;
}

bool will_be_caught(const Thread& thread, Builtin last_handler) {
  for (const CallRecord& record : thread.records.all() | std::views::reverse) {
    if (!record.is_protected) continue;
    const Value handler = record.handler != 0 ? thread.stack[record.handler] : Value();
    return !handler.is_native_function() || handler.as_native_function()->builtin != last_handler;
  }
  const bool is_passed_on =
      thread.resumer != nullptr && !thread.is_resumed_by_host && is_wrapper(Frame::newest(*thread.resumer)->function());
  return !is_passed_on || will_be_caught(*thread.resumer, last_handler);
}

}  // namespace

Debugger::Debugger(State& state, Front& front, Builtin last_handler, OpenDeclarationReader open_reader)
    : state_(state),
      front_(front),
      last_handler_(last_handler),
      sources_(state, open_reader),
      breakpoints_(state, sources_, [&front](const Breakpoint& each) { front.breakpoint_resolved(each); }) {}

Debugger::~Debugger() {
  state_.monitor = nullptr;
  state_.on_marked = nullptr;
}

void Debugger::attach(bool stops_at_entry) {
  waits_for_entry_ = stops_at_entry;
  state_.monitor = this;
  state_.attachment<WaitObserver>().on_wait = [this](Thread& thread) { program_waits(thread); };
  state_.on_marked = [this](bool young_only) {
    sources_.drop_unmarked(young_only, [this](const Source& source) { breakpoints_.forget(source); });
  };
}

const Breakpoint& Debugger::add(Breakpoint breakpoint) {
  const Breakpoint& added = breakpoints_.add(std::move(breakpoint));
  patch_all();
  return added;
}

void Debugger::add(Watchpoint watchpoint) {
  watchpoints_.add(std::move(watchpoint));
  patch_all();
}

bool Debugger::remove(int id) {
  const bool existed = breakpoints_.remove(id) || watchpoints_.remove(id);
  last_hits_.erase(id);
  patch_all();
  return existed;
}

bool Debugger::pause() {
  if (is_stopped_ || (is_at_rest_ && stepping_.motion() == Motion::pause)) return false;
  stepping_ = Stepping({Motion::pause}, {});
  patch_all();
  return true;
}

void Debugger::chunk_loaded(const Proto& main) {
  const Source* source = sources_.add_chunk(main);
  if (source == nullptr) return;
  breakpoints_.place_in(*source);
  if (waits_for_entry_ && main.source && is_entry(main)) pause();
}

// A first call is a good moment to look for a function's name: the function has been given to its caller by then.
void Debugger::function_lowered(Function& function) {
  if (sources_.add_function(function) == nullptr) return;
  for (Function* other : breakpoints_.place_by_value()) patch(*other);
  patch(function);
}

// This asks for no counters, but keeps lowering from making one instruction of a table's many lines.
bool Debugger::counts_edges_of(const Proto& proto) const {
  const DataRuns runs(proto);
  for (int pc = 0; pc < std::ssize(proto.lines); pc += decode(proto, pc).words) {
    if (runs.end_of_run_at(pc) != pc) return true;
  }
  return false;
}

bool Debugger::is_stepped(const Function& function) {
  if (!stepping_.watches(function)) return false;
  const Source& source = *sources_.of(function);
  return stepping_.motion() == Motion::pause || source.id == stepped_source_ || !skipped_files.contains(source);
}

void Debugger::patch(Function& function) {
  if (function.code.instructions.empty() || sources_.of(function) == nullptr) return;
  const Breakpoints::Placements& placements = breakpoints_.in(function);
  const bool is_watched = !watchpoints_.all().empty() || is_stepped(function);
  if (placements.empty() && !is_watched && !function.has_breakpoints) return;
  const auto is_site = [&](const Instruction& each) { return !placements_at(placements, function, each).empty(); };
  Interpreter::of(state_).set_breakpoints(function, [&](const Instruction& each) {
    if (is_prologue(each)) return false;
    if (is_watched || is_site(each)) return true;
    // A jump back to a function's first step must be told from a call.
    return each.plain == Opcode::loop &&
           is_site(*function.code.instructions[&each - function.code.instructions.data()].target());
  });
}

void Debugger::patch_all() {
  for (Function* function : sources_.lowered_functions()) patch(*function);
}

// A condition may be interrupted by a request that removes its breakpoint.
bool Debugger::fire(Stop& stop, const Frame& frame, int id, const std::function<Trigger*()>& owner) {
  if (owner() == nullptr) return false;
  const Trigger trigger = *owner();
  const Scope scope(sources_, frame);
  std::string problem;
  if (!trigger.condition_holds(stop.thread, scope, problem) || owner() == nullptr) return false;
  if (!problem.empty()) {
    stop.problem = problem;
  } else if (!trigger.hit_condition.holds(++owner()->hit_count)) {
    return true;
  } else if (!trigger.log_message.empty()) {
    front_.log(trigger.interpolate(stop.thread, scope));
    return true;
  }
  stop.ids.push_back(id);
  return true;
}

bool Debugger::meet_breakpoints(Stop& stop, const Frame& frame, bool has_looped) {
  const Function& function = *frame.function().as_closure()->function;
  const auto found = placements_at(breakpoints_.in(function), function, *frame.pc());
  const std::vector<std::pair<int, Breakpoints::Placement>> here(found.begin(), found.end());
  const std::size_t earlier_count = stop.ids.size();
  for (const auto& [pc, placement] : here) {
    if (placement.kind == Site::Kind::entry && has_looped) continue;
    const int id = placement.id;
    const Hit last = std::exchange(last_hits_[id], {&stop.thread, frame.base_index(), pc});
    if (placement.kind == Site::Kind::loop && last.thread == &stop.thread && last.base == frame.base_index() &&
        last.pc < pc)
      continue;
    const auto owner = [&] { return breakpoints_.find(id) != nullptr ? &breakpoints_.find(id)->trigger : nullptr; };
    if (!fire(stop, frame, id, owner)) last_hits_.erase(id);
    if (stop.ids.size() == 1 && stop.ids[0] == id)
      stop.reason = placement.kind == Site::Kind::entry ? Stop::Reason::function_breakpoint : Stop::Reason::breakpoint;
  }
  return stop.ids.size() > earlier_count;
}

bool Debugger::meet_watchpoints(Stop& stop, const Frame& frame) {
  if (watchpoints_.all().empty() || !watchpoints_.is_due(frame, *frame.pc())) return false;
  for (Change& change : watchpoints_.look(stop.thread)) {
    const int id = change.id;
    fire(stop, frame, id, [&] { return watchpoints_.find(id) != nullptr ? &watchpoints_.find(id)->trigger : nullptr; });
    if (!stop.ids.empty() && stop.ids.back() == id) stop.changes.push_back(std::move(change));
  }
  if (!stop.changes.empty()) stop.reason = Stop::Reason::watchpoint;
  return !stop.changes.empty();
}

void Debugger::breakpoint_reached(Thread& thread) {
  if (is_at_rest_) return;
  const Frame frame = *Frame::newest(thread);
  Instruction& instruction = *frame.pc();
  const std::ptrdiff_t list_size = uses_open_list(instruction) ? state_.open_end - frame.base() : 0;
  const bool has_looped =
      std::exchange(loop_target_, instruction.plain == Opcode::loop ? instruction.target() : nullptr) == &instruction;

  const AtRest rest(thread, is_at_rest_);
  Stop stop{thread, Stop::Reason::step};
  bool stops = meet_watchpoints(stop, frame);
  stops |= meet_breakpoints(stop, frame, has_looped);
  if (!stops && stepping_.ends_at(frame) && is_stepped(*frame.function().as_closure()->function)) {
    stops = true;
    if (stepping_.motion() == Motion::pause) stop.reason = waits_for_entry_ ? Stop::Reason::entry : Stop::Reason::pause;
  }
  if (stops) halt(stop);

  if (Function* callee = stepping_.follow_return(frame, list_size)) patch(*callee);
  if (watchpoints_.all().empty()) return;
  const bool returns =
      is_return(instruction.plain) || (instruction.plain == Opcode::tail_call &&
                                       frame.base()[instruction.a / Instruction::register_scale].is_closure());
  const std::vector<Watchpoint> expired = watchpoints_.take_expired(returns ? &frame : nullptr);
  for (const Watchpoint& each : expired) front_.watchpoint_expired(each);
  if (!expired.empty()) patch_all();
}

void Debugger::error_raised(Thread& thread) {
  if (is_at_rest_ || error_stops == ErrorStops::none || state_.error.status != Status::runtime_error) return;
  const bool is_caught = will_be_caught(thread, last_handler_);
  if (error_stops == ErrorStops::uncaught && is_caught) return;
  const std::optional<Frame> frame = Frame::newest(thread);
  const bool is_passed_on = frame && has_stopped_in_coroutine_ && is_wrapper(frame->function());
  has_stopped_in_coroutine_ = thread.resumer != nullptr;
  if (is_passed_on) return;

  const PendingError error = state_.error;
  const Rooted kept(state_, error.value);
  {
    const AtRest rest(thread, is_at_rest_);
    Stop stop{.thread = thread, .reason = Stop::Reason::error, .error = error.value, .is_caught = is_caught};
    if (attempt_at_stop(thread, [&] { stop.error_text = message_of(thread, error.value); }))
      stop.error_text = brief_of(state_, error.value);
    halt(stop);
  }
  state_.error = error;
}

void Debugger::program_waits(Thread& thread) {
  if (is_at_rest_ || waits_for_entry_ || stepping_.motion() != Motion::pause) return;
  const AtRest rest(thread, is_at_rest_);
  Stop stop{thread, Stop::Reason::pause};
  halt(stop);
}

void Debugger::halt(Stop& stop) {
  stop.calls = active_calls(stop.thread);
  if (stop.calls.empty()) return;
  stop.results = stepping_.results();
  waits_for_entry_ = false;
  for (const int id : stop.ids) {
    if (const Breakpoint* breakpoint = breakpoints_.find(id); breakpoint != nullptr && breakpoint->is_temporary)
      breakpoints_.remove(id);
  }
  breakpoints_.place_by_value();
  {
    const AtRest stopped(stop.thread, is_stopped_);
    stepping_ = Stepping(front_.stopped(stop), stop.calls);
    // What the user has assigned is no change of the program's.
    attempt_at_stop(stop.thread, [&] { watchpoints_.look(stop.thread); });
  }
  const Frame& frame = stop.calls[first_lua_call(stop.calls)];
  if (frame.pc() != nullptr) watchpoints_.is_due(frame, *frame.function().as_closure()->function->original(frame.pc()));
  const Source* source = sources_.of(frame);
  stepped_source_ = source != nullptr ? source->id : 0;
  patch_all();
}

std::optional<std::string> attempt_at_stop(Thread& thread, const std::function<void()>& work) {
  const std::uint32_t top = thread.index_of(thread.top);
  std::optional<std::string> failure;
  try {
    work();
  } catch (const std::bad_alloc&) {
    failure = "not enough memory";
  } catch (const LuaError&) {
    const Value error = std::exchange(thread.state.error, {}).value;
    failure = error.is_string() ? std::string(error.as_string()->view()) : brief_of(thread.state, error);
  }
  thread.top = thread.stack + top;
  return failure;
}

}  // namespace perigee::tools
