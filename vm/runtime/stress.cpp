#include "vm/runtime/stress.h"

#include <cstdio>
#include <cstdlib>
#include <string>

#include "vm/runtime/stack.h"
#include "vm/runtime/verification.h"

namespace perigee {
namespace {

[[noreturn]] void abort_with(const std::string& message) {
  std::fputs(("PERIGEE_STRESS: " + message + '\n').c_str(), stderr);
  std::abort();
}

// Spaces out a costly event, so that the time that it takes grows more slowly than the program's own.
class Pace {
 public:
  explicit Pace(std::size_t turns_for_each_slowdown) : patience_(turns_for_each_slowdown) {}

  bool is_due() {
    if (wait_ > 0) --wait_;
    return wait_ == 0;
  }
  void happened(std::size_t cost) { wait_ = cost + turns_++ / patience_; }

 private:
  std::size_t patience_;
  std::size_t turns_ = 0;
  std::size_t wait_ = 0;
};

struct Stress : Attachment {
  void at_safe_point(Thread& thread) {
    State& state = thread.state;
    if (verifications.is_due()) {
      const HeapReport report = verify_state(state);
      if (!report.fault.empty()) abort_with(report.fault);
      // Left to its own pace, an incremental collector takes many steps for one collection.
      const bool is_frequent = collects || has_emergencies || state.collector.mode() == CollectorMode::incremental;
      verifications.happened(is_frequent ? report.object_count / 128 : 0);
    }
    if (moves_stack) move_stack_in_place(thread);
    if (!state.is_finalizing && std::exchange(starts_incremental, false)) {
      state.collector.set_mode(CollectorMode::incremental);
    }
  }

  bool should_fail(const State& state) {
    constexpr std::size_t cheap_heap_size = std::size_t{128} * 1024;
    const bool is_possible = state.allows_emergency_collection && state.collector.is_running();
    if (!has_emergencies || !is_possible || !emergencies.is_due()) return false;
    emergencies.happened(state.surviving_bytes() / cheap_heap_size);
    return true;
  }

  bool collects = false;
  bool moves_stack = false;
  bool has_emergencies = false;
  bool starts_incremental = false;
  Pace verifications{2};
  Pace emergencies{2048};
};

}  // namespace

void start_stress(State& state, std::string_view setting) {
  if (setting.empty()) return;
  auto& stress = state.attachment<Stress>();
  while (!setting.empty()) {
    const std::string_view word = setting.substr(0, setting.find(','));
    setting.remove_prefix(std::min(word.size() + 1, setting.size()));
    if (word == "collect") {
      stress.collects = true;
    } else if (word == "move-stack") {
      stress.collects = stress.moves_stack = true;
    } else if (word == "emergency") {
      stress.has_emergencies = true;
    } else if (word == "incremental") {
      stress.starts_incremental = true;
    } else if (word != "verify") {
      abort_with("unknown word '" + std::string(word) + "'");
    }
  }
  state.before_collection = [&stress](Thread& thread) { stress.at_safe_point(thread); };
  if (stress.collects || stress.has_emergencies) state.should_fail = [&] { return stress.should_fail(state); };
  if (stress.collects) state.collector.collect_at_every_safe_point();
}

}  // namespace perigee
