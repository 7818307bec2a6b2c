#include "vm/jit/tiering/compiling.h"

#include "vm/jit/feedback/observation.h"
#include "vm/jit/tiering/compilation.h"
#include "vm/jit/tiering/log.h"
#include "vm/loader/data_runs.h"
#include "vm/platform/background_thread.h"
#include "vm/platform/executable_memory.h"
#include "vm/platform/pages.h"

namespace perigee::jit {
namespace {

bool can_run_code(Tiering& tiering) {
  if (!tiering.is_processor_supported) tiering.is_processor_supported = missing_instructions().empty();
  return *tiering.is_processor_supported && !tiering.registry.memory.is_refused();
}

void invalidate_if_refused(CodeRegistry& registry) {
  if (registry.memory.is_refused()) registry.invalidate_all("executable memory is refused");
}

// Under a limit, the graph counts against that, and only the program's thread may keep the accounts.
bool uses_thread(Tiering& tiering) {
  const Options& options = tiering.options;
  if (options.refuses_thread || options.dumps || tiering.registry.is_memory_limited()) return false;
  if (options.staggers) return true;
  const bool is_allowed = options.wants_thread || tiering.state.allocator.owns_process;
  if (!is_allowed || options.is_eager || !tiering.policy.repays_thread()) return false;
  if (!tiering.has_second_core) tiering.has_second_core = platform::has_second_core();
  return *tiering.has_second_core;
}

std::int32_t runs_until_installed(Tiering& tiering, const Code& code) {
  if (!tiering.options.staggers)
    return code.is_osr ? tuning::iterations_until_installed : tuning::calls_until_installed;
  const std::uint32_t bits = tiering.stagger_source() % (tuning::longest_stagger_in_bits + 1);
  return static_cast<std::int32_t>(tiering.stagger_source() % (1U << bits));
}

void install(Tiering& tiering, Compilation& compilation) {
  std::list<Code> compiled = compilation.install(tiering.registry.memory);
  Code& code = compiled.front();
  tiering.policy.count_optimized_code(code);
  code.runs_until_optimized = tiering.policy.mid_tier_runs(code);
  tiering.registry.activate(compiled);
  if (code.node_count > tuning::nodes_of_large_graph && tiering.state.allocator.owns_process)
    platform::return_free_memory();
  if (tiering.options.logs)
    log("compiled", code, std::to_string(code.memory.bytes.size()) + " bytes" + std::string(code.tier->log_suffix));
  if (tiering.options.writes_perf_map) platform::name_for_perf(code.memory.bytes, describe(code));
}

void optimize(Tiering& tiering, Profile& profile, Value* base, int index, bool is_osr) {
  CodeRegistry& registry = tiering.registry;
  std::list<Compilation> built;
  Compilation& compilation = built.emplace_back(tiering.state, tiering.options, tiering.exit_handlers, profile, index);
  Code& code = compilation.code();
  code.is_osr = is_osr;
  code.tier = &tiering.policy.tier_for(code.entry_point());
  code.optimizations = code.tier->optimizations & tiering.options.optimizations;
  code.allows_variables_to_close = profile.has_variables_to_close;
  code.counts_instructions = profile.meets_count_hook |= wants_counting_code(tiering.state);
  if (profile.invalidation_count > tuning::most_invalidations || !can_run_code(tiering))
    throw GiveUp{"its code keeps being discarded"};
  if (!registry.may_grow()) throw std::bad_alloc();
  if (profile.flow().is_tangled()) throw GiveUp{"too many of its loops are entered in the middle"};

  const bool is_deferred = uses_thread(tiering);
  Memory& memory = is_deferred ? system_memory() : tiering.state.engine_memory;
  if (!compilation.build(registry.immutability, registry.lookups, registry.table_samples, base, memory))
    return registry.invalidate(code, "an assumption broke while it was compiled");
  if (!is_deferred) {
    compilation.generate();
    return install(tiering, compilation);
  }
  const std::int32_t runs = runs_until_installed(tiering, code);
  registry.pending.add(built);
  if (is_osr) return set_loop_counter(profile, index, runs);
  profile.function.calls_until_hot = runs;
}

// `loop` is for the log.
template <typename Work>
void give_up_if_failing(Tiering& tiering, Profile& profile, int loop, Work work) noexcept {
  const NoCollection guard(tiering.state);
  std::string_view failure = "there is no memory for it";
  try {
    return work();
  } catch (const GiveUp& cause) {
    failure = cause.reason;
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): `failure` says so
  } catch (const std::exception&) {
    if (tiering.options.verifies) std::terminate();  // a test wants to know
    failure = "the compiler failed";
  }
  give_up(profile);
  if (profile.baseline != nullptr) profile.baseline->activate();
  invalidate_if_refused(tiering.registry);
  if (tiering.options.logs) log("gave up on", profile, loop, failure);
}

}  // namespace

bool can_compile(Tiering& tiering, const Function& function) {
  const std::size_t size = function.code.instructions.size();
  return size != 0 && size <= longest_compiled_function && !function.builds_data && !function.has_breakpoints &&
         can_run_code(tiering) && tiering.registry.may_grow();
}

BaselineCode* try_to_compile_baseline(Tiering& tiering, Closure& closure) noexcept {
  const Function& function = *closure.function;
  BaselineCode* code = nullptr;
  try {
    if (!can_compile(tiering, function)) return nullptr;
    code = &tiering.registry.add_baseline(closure);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
  invalidate_if_refused(tiering.registry);
  if (!TierUpPolicy::gains_from_baseline(function)) return code;
  if (code->is_retired) {
    if (tiering.options.logs) log("gave up on", function, "there is no executable memory for it");
    return nullptr;
  }
  tiering.policy.count_baseline_code(function);
  if (tiering.options.logs) log_baseline(function, code->memory.bytes.size());
  if (tiering.options.writes_perf_map) platform::name_for_perf(code->memory.bytes, "baseline " + describe(function));
  return code;
}

void try_to_optimize(Tiering& tiering, Profile& profile, Value* base, int index, bool is_osr) noexcept {
  give_up_if_failing(tiering, profile, is_osr ? index : no_loop,
                     [&] { optimize(tiering, profile, base, index, is_osr); });
}

void try_to_install(Tiering& tiering, EntryPoint& entry) noexcept {
  std::list<Compilation> taken = tiering.registry.pending.take(entry);
  const Code& code = taken.front().code();
  give_up_if_failing(tiering, *code.profile, code.is_osr ? code.entry_index : no_loop,
                     [&] { install(tiering, taken.front()); });
}

}  // namespace perigee::jit
