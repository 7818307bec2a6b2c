#include "vm/tools/debugger/debugger.h"

#include <ranges>

#include "vm/interpreter/interpreter.h"
#include "vm/loader/opcodes.h"
#include "vm/runtime/errors.h"
#include "vm/tools/debugger/inspection.h"

namespace perigee::tools {
namespace {

// Text that a program loads has no place for a breakpoint, and there may be no end of it.
bool is_debugged(const Proto& proto) {
  const std::string_view source = proto.source.value_or("");
  return !proto.lines.empty() && (source.starts_with('@') || source == "=stdin" || source == "=(command line)");
}

// While in scope the program is at rest, and what is put on its stack is taken off again.
class AtRest {
 public:
  AtRest(Thread& thread, bool& is_stopped)
      : unwinding_(thread.state), thread_(thread), top_(thread.index_of(thread.top)), is_stopped_(is_stopped = true) {}
  AtRest(const AtRest&) = delete;
  AtRest& operator=(const AtRest&) = delete;
  ~AtRest() {
    thread_.top = thread_.stack + top_;
    is_stopped_ = false;
  }

 private:
  Unwinding unwinding_;
  Thread& thread_;
  std::uint32_t top_;
  bool& is_stopped_;
};

std::string interpolate(Thread& thread, const Frame& frame, std::string_view text) {
  std::string result;
  for (std::size_t open = 0, close = 0;
       (open = text.find('{')) != std::string_view::npos && (close = text.find('}', open)) != std::string_view::npos;
       text.remove_prefix(close + 1)) {
    const int count = evaluate(thread, frame, text.substr(open + 1, close - open - 1)).value_or(1);
    result.append(text.substr(0, open)).append(message_of(thread.state, count != 0 ? thread.top[-count] : Value()));
  }
  return result.append(text);
}

}  // namespace

struct Debugger::Kept : Attachment {
  void mark_roots(Marker& marker) override {
    for (Object* chunk : chunks) marker.mark(chunk);
    for (Object* function : functions) marker.mark(function);
  }

  std::vector<LoadedChunk*> chunks;
  std::vector<Function*> functions;  // those that have been lowered
};

Debugger::Debugger(State& state, Builtin last_handler)
    : state_(state), last_handler_(last_handler), kept_(state.attachment<Kept>()) {
  state.monitor = this;
}

const Breakpoint& Debugger::add_breakpoint(Breakpoint breakpoint) {
  const Breakpoint& added = breakpoints_.add(std::move(breakpoint));
  patch_all();
  return added;
}

bool Debugger::remove_breakpoint(int id) {
  const bool existed = breakpoints_.remove(id);
  patch_all();
  return existed;
}

void Debugger::pause() {
  stepping_ = Stepping(Motion::pause, {});
  patch_all();
}

void Debugger::chunk_loaded(const Proto& main) {
  if (!is_debugged(main)) return;
  state_.retain(kept_.chunks.emplace_back(state_.chunks.items.back()));
  std::vector<int> pending;
  for (const auto& [id, breakpoint] : breakpoints_.all()) {
    if (breakpoint.resolved_line == 0) pending.push_back(id);
  }
  breakpoints_.add_chunk(main);
  for (const int id : pending) {
    if (breakpoints_.all().at(id).resolved_line != 0) breakpoint_resolved(breakpoints_.all().at(id));
  }
  if (waits_for_entry_) pause();
}

void Debugger::function_lowered(Function& function) {
  if (!is_debugged(*function.proto)) return;
  state_.retain(kept_.functions.emplace_back(&function));
  patch(function);
}

void Debugger::patch(Function& function) {
  const std::multimap<int, int>& sites = breakpoints_.in(*function.proto);
  const bool is_watched = stepping_.watches(function);
  if (sites.empty() && !is_watched && !function.has_breakpoints) return;
  Interpreter::of(state_).set_breakpoints(function, [&](const Instruction& each) {
    if (each.plain == Opcode::enter_varargs || each.plain == Opcode::pack_varargs) return false;
    const std::span<const std::uint32_t> pcs = function.code.proto_pcs;
    const std::size_t index = &each - function.code.instructions.data();
    return is_watched || (sites.contains(static_cast<int>(pcs[index])) && (index == 0 || pcs[index - 1] != pcs[index]));
  });
}

void Debugger::patch_all() {
  for (Function* function : kept_.functions) patch(*function);
}

bool Debugger::applies(const Breakpoint& breakpoint, Thread& thread, std::string& problem) {
  const Frame frame = *Frame::newest(thread);
  const AtRest rest(thread, is_stopped_);
  if (!breakpoint.condition.empty()) {
    const std::optional<int> count = evaluate(thread, frame, breakpoint.condition);
    if (!count) problem = message_of(state_, thread.top[-1]);
    if (!count || *count == 0 || !thread.top[-*count].is_truthy()) return !count;
  }
  if (!breakpoint.log_message.empty()) log(interpolate(thread, frame, breakpoint.log_message));
  return breakpoint.log_message.empty();
}

void Debugger::breakpoint_reached(Thread& thread) {
  if (is_stopped_) return;
  const Frame frame = *Frame::newest(thread);
  const Function& function = *frame.function().as_closure()->function;
  const bool starts_step =
      frame.pc() == function.code.instructions.data() || function.proto_pc(frame.pc() - 1) != frame.proto_pc();
  if (starts_step) {
    const auto [first, end] = breakpoints_.in(*function.proto).equal_range(frame.proto_pc());
    // A condition may be interrupted by a request that changes them.
    std::vector<Breakpoint> here;
    for (auto site = first; site != end; ++site) here.push_back(breakpoints_.all().at(site->second));
    for (const Breakpoint& breakpoint : here) {
      if (std::string problem; applies(breakpoint, thread, problem))
        return stop(thread, Stop::Reason::breakpoint, breakpoint.id, problem);
    }
  }
  if (!stepping_.ends_at(frame)) return;
  stop(thread, waits_for_entry_                      ? Stop::Reason::entry
               : stepping_.motion() == Motion::pause ? Stop::Reason::pause
                                                     : Stop::Reason::step);
}

bool Debugger::is_caught(const Thread& thread) const {
  for (const CallRecord& record : thread.records.all() | std::views::reverse) {
    if (!record.is_protected) continue;
    const Value handler = record.handler != 0 ? thread.stack[record.handler] : Value();
    return !handler.is_native_function() || handler.as_native_function()->builtin != last_handler_;
  }
  const Value resumer =
      thread.resumer != nullptr && !thread.is_resumed_by_host ? Frame::newest(*thread.resumer)->function() : Value();
  const bool is_passed_on =
      resumer.is_native_function() && resumer.as_native_function()->intrinsic == Intrinsic::coroutine_wrapper;
  return !is_passed_on || is_caught(*thread.resumer);
}

void Debugger::error_raised(Thread& thread) {
  if (is_stopped_ || error_stops_ == ErrorStops::none || state_.error.status != Status::runtime_error) return;
  if (error_stops_ == ErrorStops::uncaught && is_caught(thread)) return;
  const std::optional<Frame> frame = Frame::newest(thread);
  const bool is_passed_on = frame && frame->function().is_native_function() && has_stopped_in_coroutine_ &&
                            frame->function().as_native_function()->intrinsic == Intrinsic::coroutine_wrapper;
  has_stopped_in_coroutine_ = thread.resumer != nullptr;
  if (is_passed_on) return;
  const PendingError error = state_.error;
  const Rooted kept(state_, error.value);
  stop(thread, Stop::Reason::error, 0, message_of(state_, error.value));
  state_.error = error;
}

void Debugger::stop(Thread& thread, Stop::Reason reason, int breakpoint, std::string message) {
  const Stop stop{thread, reason, active_calls(thread), breakpoint, std::move(message)};
  if (stop.calls.empty()) return;
  waits_for_entry_ = false;
  {
    const AtRest rest(thread, is_stopped_);
    const Motion motion = stopped(stop);
    stepping_ = Stepping(motion, stop.calls);
  }
  patch_all();
}

}  // namespace perigee::tools
