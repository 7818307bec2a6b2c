#include "vm/jit/feedback/flow.h"

#include <algorithm>
#include <ranges>
#include <set>

#include "vm/jit/settings/tuning.h"
#include "vm/loader/data_runs.h"

namespace perigee::jit {
namespace {

bool falls_through(Opcode opcode) { return opcode != Opcode::jump && opcode != Opcode::loop && !is_return(opcode); }

// Whether what the instruction writes is written only when it jumps.
bool writes_on_jump(Opcode opcode) { return has_jump(opcode) && opcode != Opcode::for_prepare; }

}  // namespace

Flow::Flow(const Function& function)
    : code_(function.code),
      open_(*function.proto),
      loop_ends_(code_.instructions.size()),
      live_(code_.instructions.size()) {
  for (int index = 0; index < std::ssize(code_.instructions); index += size_of(code_.instructions[index].plain)) {
    starts_.push_back(index);
  }
  find_loops();
  is_tangled_ = find_tangle();
  find_live_registers(*function.proto);
  share_live_sets();
  starts_ = std::vector<int>();
}

// Most instructions have the same live registers as one shortly before them.
void Flow::share_live_sets() {
  static_assert(longest_compiled_function <= UINT16_MAX);
  constexpr std::ptrdiff_t farthest = 16;
  live_set_indices_.resize(live_.size());
  for (const int index : starts_) {
    const auto nearby = live_sets_.end() - std::min(std::ssize(live_sets_), farthest);
    const std::size_t found = std::find(nearby, live_sets_.end(), live_[index]) - live_sets_.begin();
    if (found == live_sets_.size()) live_sets_.push_back(live_[index]);
    live_set_indices_[index] = static_cast<std::uint16_t>(found);
  }
  live_sets_.shrink_to_fit();
  live_ = std::vector<RegisterSet>();
}

bool Flow::find_tangle() const {
  std::set<int> targets;     // of the forward jumps so far, but for the one that starts a generic `for`
  std::vector<int> entered;  // the ends of those loops around the instruction that are entered in the middle
  std::size_t built_count = 0;
  for (const int index : starts_) {
    while (!entered.empty() && entered.back() <= index) entered.pop_back();
    targets.erase(targets.begin(), targets.upper_bound(index));
    if (!targets.empty() && *targets.begin() < loop_end(index)) entered.push_back(loop_end(index));
    built_count += std::size_t{1} << entered.size();
    if (built_count > tuning::most_built_instructions) return true;

    Instruction& instruction = code_.instructions[index];
    if (has_jump(instruction.plain) && instruction.jump() > 0 && instruction.target()->plain != Opcode::iterator_call)
      targets.insert(static_cast<int>(instruction.target() - code_.instructions.data()));
  }
  return false;
}

void Flow::find_loops() {
  for (const int index : starts_) {
    Instruction& instruction = code_.instructions[index];
    if (has_jump(instruction.plain) && instruction.jump() <= 0)
      loop_ends_[instruction.target() - code_.instructions.data()] = index + 1;
  }
  // With `goto`, a loop can start inside another and end after it. The outer one is then taken to be longer.
  std::vector<int> around;
  for (const int index : starts_) {
    if (loop_ends_[index] == 0) continue;
    while (!around.empty() && loop_ends_[around.back()] <= index) around.pop_back();
    for (const int head : around) loop_ends_[head] = std::max(loop_ends_[head], loop_ends_[index]);
    around.push_back(index);
  }
}

void Flow::find_live_registers(const Proto& proto) {
  for (const int index : starts_) live_[index] = effects_of(code_.instructions[index]).read | open_at(index);
  if (proto.lines.empty()) {
    spread_liveness();
    keep_possible_variables(proto);
  } else {
    keep_variables(proto);
  }
  spread_liveness();
}

// Nothing can look at the variables of a function that is already leaving.
void Flow::keep_in_scope(int index, const RegisterSet& variables) {
  const Instruction& instruction = code_.instructions[index];
  if (!is_return((instruction.plain == Opcode::close ? (&instruction)[1] : instruction).plain))
    live_[index] |= variables;
}

void Flow::keep_variables(const Proto& proto) {
  std::vector<int> variable_counts(proto.code.size() + 1);
  for (const LocalVariable& variable : proto.locals) {
    if (variable.start_pc >= variable.end_pc || variable.end_pc > std::ssize(proto.code)) continue;
    ++variable_counts[variable.start_pc];
    --variable_counts[variable.end_pc];
  }
  for (std::size_t pc = 1; pc < variable_counts.size(); ++pc) variable_counts[pc] += variable_counts[pc - 1];
  for (const int index : starts_) {
    keep_in_scope(index, registers(0, std::min<int>(variable_counts[code_.proto_pcs[index]], proto.register_count)));
  }
}

// A stripped function does not say where its variables' scopes end. So a register may be a variable from where every
// path has given it a value, until an instruction shows that it is free.
void Flow::keep_possible_variables(const Proto& proto) {
  const RegisterSet own = registers(0, proto.register_count);
  std::vector<RegisterSet> held(live_.size() + 1, own);
  held[0] = registers(0, proto.parameter_count);
  for (const int index : starts_) {
    Instruction& instruction = code_.instructions[index];
    // What a loop overwrites before any use or call is its temporaries, which must not be carried round it.
    RegisterSet temporaries;
    for (int each = index; each < loop_end(index); each += size_of(code_.instructions[each].plain)) {
      temporaries |= effects_of(code_.instructions[each]).written;
    }
    held[index] &= ~temporaries | live_[index];
    keep_in_scope(index, held[index]);

    const RegisterEffects effects = effects_of(instruction);
    const RegisterSet after = (held[index] | effects.written) & ~effects.freed;
    if (falls_through(instruction.plain)) {
      const bool ends_loop = is_for_loop(instruction.plain);
      held[index + size_of(instruction.plain)] &= ends_loop ? after & registers(0, register_at(instruction.a))
                                                  : writes_on_jump(instruction.plain) ? held[index]
                                                                                      : after;
    }
    if (has_jump(instruction.plain) && instruction.jump() > 0)
      held[instruction.target() - code_.instructions.data()] &= after;
  }
}

void Flow::spread_liveness() {
  bool has_changed = true;
  for (int pass = 0; pass < tuning::most_liveness_passes && std::exchange(has_changed, false); ++pass) {
    for (const int index : starts_ | std::views::reverse) {
      Instruction& instruction = code_.instructions[index];
      const RegisterSet kept = ~effects_of(instruction).written;
      RegisterSet live = live_[index];
      if (falls_through(instruction.plain)) {
        const RegisterSet& after = live_[index + size_of(instruction.plain)];
        live |= writes_on_jump(instruction.plain) ? after : after & kept;
      }
      if (has_jump(instruction.plain)) live |= live_[instruction.target() - code_.instructions.data()] & kept;
      has_changed |= std::exchange(live_[index], live) != live;
    }
  }
  if (has_changed) std::ranges::fill(live_, ~RegisterSet());
}

}  // namespace perigee::jit
