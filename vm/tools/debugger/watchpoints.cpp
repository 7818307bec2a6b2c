#include "vm/tools/debugger/watchpoints.h"

#include "compiler/dialect/numbers.h"
#include "vm/loader/opcodes.h"
#include "vm/runtime/debug_info.h"
#include "vm/tools/debugger/summaries.h"

namespace perigee::tools {
namespace {

// Unlike `==`, this tells 1 from 1.0 where a program can, and takes a NaN for itself.
bool is_unchanged(const Dialect& dialect, Value before, Value now) {
  if (before.is_number() && now.is_number() && rule::numbers_are_doubles(dialect)) {
    return Value::floating(before.as_number()).is_identical(Value::floating(now.as_number()));
  }
  return before.is_identical(now) ||
         (before.is_string() && now.is_string() && before.as_string()->view() == now.as_string()->view());
}

std::string watched_text(Thread& running, Value value, bool has_failed) {
  return has_failed ? "an error (" + message_of(running, value) + ")" : summary_of(running, value);
}

}  // namespace

void Watchpoints::add(Watchpoint watchpoint) {
  const int id = watchpoint.id;
  watchpoint.expression.follow_iterations();
  watchpoints_.insert_or_assign(id, std::move(watchpoint));
}

Watchpoint* Watchpoints::find(int id) {
  const auto found = watchpoints_.find(id);
  return found != watchpoints_.end() ? &found->second : nullptr;
}

bool Watchpoints::is_due(const Frame& frame, const Instruction& instruction) {
  const Position before = std::exchange(last_, {&frame.thread(), frame.base_index(), &instruction, frame.line()});
  const bool ends_call = is_return(instruction.plain) || instruction.plain == Opcode::tail_call;
  if (!ends_call && before.thread == last_.thread && before.base == last_.base && before.line == last_.line &&
      std::less()(before.pc, last_.pc))
    return false;
  finished_line_.assign(running_source_.view()).append(":").append(std::to_string(before.line));
  running_source_ = short_source(source_of(frame.function()));
  return true;
}

// An expression may be interrupted by a request that changes the watchpoints, so each is looked up afresh.
std::vector<Change> Watchpoints::look(Thread& running) {
  std::vector<Change> changes;
  int id = 0;
  for (auto next = watchpoints_.begin(); next != watchpoints_.end(); next = watchpoints_.upper_bound(id)) {
    id = next->first;
    const Expression expression = next->second.expression;
    if (!expression.is_in_scope()) continue;
    const std::optional<int> count = expression.run(running);
    const Value value = count != 0 ? running.top[-count.value_or(1)] : Value();
    Watchpoint* watchpoint = find(id);
    if (watchpoint == nullptr) continue;
    const bool had_failed = std::exchange(watchpoint->has_failed, !count);
    const Held before = watchpoint->value;
    if (before != nullptr && had_failed == !count &&
        (had_failed || is_unchanged(running.state.dialect, *before, value)))
      continue;
    watchpoint->value = hold(running.state, value);
    if (before == nullptr) continue;
    std::string description = watchpoint->text + " has changed from ";
    description += watched_text(running, *before, had_failed) + " to ";
    description += watched_text(running, value, !count) + " at " + finished_line_;
    changes.push_back({id, std::move(description)});
  }
  return changes;
}

std::vector<Watchpoint> Watchpoints::take_expired(const Frame* returning) {
  std::vector<Watchpoint> expired;
  for (const auto& [id, each] : watchpoints_) {
    if (each.expression.has_expired() || (returning != nullptr && each.expression.names_local_of(*returning)))
      expired.push_back(each);
  }
  for (const Watchpoint& each : expired) remove(each.id);
  return expired;
}

}  // namespace perigee::tools
