#include "tests/fuzz/sandbox.h"

#include <sys/time.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "compiler/codegen/compile.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/verification.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/stdlib/library.h"

namespace perigee::fuzz {
namespace {

constexpr std::size_t memory_limit = std::size_t{4} << 20;
constexpr int instruction_budget = 5000;
// For what no hook sees: finalizers, long builtins, and the run at full speed.
constexpr int microseconds_allowed = 40'000;

// Stand-ins for what the seeds, which come from tests/lua, expect to find.
constexpr std::string_view stand_ins = R"(
  local load, pcall = loadstring or load, pcall
  local function ignore(...) return ... end
  check, equal, matches, print, hot, lua54 = ignore, ignore, ignore, ignore, 6, _VERSION >= "Lua 5.4"
  function values() return { are = ignore } end
  function by_dialect(a, b) if lua54 then return a end return b end
  function run(source, ...) return load(source)(...) end
  function error_of(code, ...) return select(2, pcall(type(code) == "string" and run or pcall, code, ...)) end
  fails = error_of
)";

std::atomic<State*> timed_state = nullptr;

class TimeLimit {
 public:
  explicit TimeLimit(State& state) {
    timed_state = &state;
    std::signal(SIGVTALRM, [](int) {
      if (State* running = timed_state) running->interrupt();
    });
    set_timer(microseconds_allowed);
  }
  TimeLimit(const TimeLimit&) = delete;
  TimeLimit& operator=(const TimeLimit&) = delete;
  ~TimeLimit() {
    timed_state = nullptr;
    set_timer(0);
  }

 private:
  static void set_timer(int microseconds) {
    const itimerval timer{.it_interval = {}, .it_value = {.tv_sec = 0, .tv_usec = microseconds}};
    setitimer(ITIMER_VIRTUAL, &timer, nullptr);
  }
};

Outcome open_safe_libraries(Call call) {
  for (const auto& [name, open] : std::to_array<std::pair<std::string_view, Builtin>>({
           {"_G", open_base},
           {"coroutine", open_coroutine},
           {"table", open_table},
           {"string", open_string},
           {"math", open_math},
           {"utf8", open_utf8},
       })) {
    call.push(new_native_function(call.state(), open));
    require_module(call.thread(), name, call.thread().top[-1], true);
  }
  for (const std::string_view name : {"dofile", "loadfile", "print", "warn"}) {
    set_field(call.thread(), call.state().globals(), name, {});
  }
  const std::string_view prelude = *static_cast<std::string_view*>(call.function().foreign);
  if (load_text(call.thread(), prelude, "=prelude") != LoadStatus::ok) return call.raise(call.thread().pop());
  call_function(call.thread(), 0, 0);
  return Outcome::results(0);
}

std::string_view message_of(Value error) { return error.is_string() ? error.as_string()->view() : ""; }

}  // namespace

void fail(std::string_view problem, std::string_view detail) {
  std::fputs(("finding: " + std::string(problem) + ' ' + std::string(detail) + '\n').c_str(), stderr);
  std::abort();
}

struct Sandbox::Job {
  static Outcome perform(Call call) {
    const Job& job = *static_cast<Job*>(call.function().foreign);
    if (job.is_trusted) {
      call.push(get_field(call.thread(), call.state().globals(), job.code));
    } else if (load_text(call.thread(), job.code, "=fuzz") != LoadStatus::ok) {
      return call.raise(call.thread().pop());
    }
    for (const std::string_view argument : job.arguments) call.push(call.new_string(argument));
    call_function(call.thread(), static_cast<int>(job.arguments.size()), 0);
    return Outcome::results(0);
  }

  bool is_trusted;
  std::string_view code;
  std::initializer_list<std::string_view> arguments;
};

Sandbox::Sandbox(const Dialect& dialect, std::string_view prelude)
    : state_(new_state({.dialect = &dialect, .compile = compile})) {
  Thread& thread = *state_->thread;
  if (run_protected(thread, open_safe_libraries, &prelude) != Status::ok) fail("prelude:", message_of(thread.pop()));
  state_->byte_limit = memory_limit;
  // The interrupt stays, so that no `pcall` gets past it.
  state_->on_interrupt = [](Thread& running) {
    running.state.interrupt();
    raise(running.state, Value::boolean(false));
  };
}

Sandbox::~Sandbox() {
  const TimeLimit limit(*state_);
  finalize_state(*state_);
}

void Sandbox::count_instructions() {
  set_hook(*state_->thread, {.function = [](Thread& thread, HookEvent, int) { thread.state.interrupt(); },
                             .count = instruction_budget,
                             .mask = Hook::on_count});
}

bool Sandbox::run_untrusted(std::string_view chunk) { return run({false, chunk, {"first", "2"}}); }

bool Sandbox::call_trusted(std::string_view function, std::initializer_list<std::string_view> arguments) {
  return run({true, function, arguments});
}

bool Sandbox::run(Job job) {
  State& state = *state_;
  Thread& thread = *state.thread;
  try {
    const TimeLimit limit(state);
    if (run_protected(thread, Job::perform, &job) != Status::ok && job.is_trusted) {
      if (const std::string_view message = message_of(thread.pop()); message.starts_with("broken:")) fail(message);
    }
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): there was no room to start
  }
  if (state.thread != &thread || thread.has_frames() || state.native_depth != 0) fail("a call has not ended");
  thread.top = thread.base;

  const bool was_cut_short = state.interrupt_flags.has(InterruptFlags::Reason::interrupt);
  state.interrupt_flags.set(InterruptFlags::Reason::interrupt, false);
  state.engine->update_dispatch();
  return !was_cut_short;
}

void Sandbox::verify() const {
  if (const HeapReport report = verify_state(*state_); !report.fault.empty()) fail(report.fault);
}

void run_in_sandboxes(const Dialect& dialect, std::string_view chunk) {
  {
    Sandbox counted(dialect, stand_ins);
    if (chunk.size() % 2 == 0) counted.state().collector.set_mode(CollectorMode::generational);
    counted.state().collector.collect_at_every_safe_point();
    counted.count_instructions();
    const bool has_ended = counted.run_untrusted(chunk);
    counted.verify();
    if (!has_ended) return;
  }
  Sandbox(dialect, stand_ins).run_untrusted(chunk);
}

}  // namespace perigee::fuzz
