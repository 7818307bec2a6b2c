#include "vm/jit/tiering/compiling.h"

#include "vm/jit/feedback/observation.h"
#include "vm/jit/tiering/compilation.h"
#include "vm/jit/tiering/log.h"
#include "vm/loader/data_runs.h"
#include "vm/platform/executable_memory.h"

namespace perigee::jit {
namespace {

bool can_run_code(Tiering& tiering) {
  if (!tiering.is_processor_supported) tiering.is_processor_supported = missing_instructions().empty();
  return *tiering.is_processor_supported && !tiering.registry.memory.is_refused();
}

void invalidate_if_refused(CodeRegistry& registry) {
  if (registry.memory.is_refused()) registry.invalidate_all("executable memory is refused");
}

void optimize(Tiering& tiering, Profile& profile, Value* base, int index, bool is_osr) {
  CodeRegistry& registry = tiering.registry;
  std::list<Code> compiled;
  Code& code = compiled.emplace_back(profile, index);
  code.is_osr = is_osr;
  code.tier = &tiering.policy.tier_for(code.entry_point());
  code.optimizations = code.tier->optimizations & tiering.options.optimizations;
  code.allows_variables_to_close = profile.has_variables_to_close;
  code.counts_instructions = profile.meets_count_hook |= wants_counting_code(tiering.state);
  if (profile.invalidation_count > tuning::most_invalidations || !can_run_code(tiering))
    throw GiveUp{"its code keeps being discarded"};
  if (!registry.may_grow()) throw std::bad_alloc();

  Compilation compilation(tiering.state, code, tiering.options);
  compilation.build(registry.immutability, registry.lookups, registry.table_samples, base);
  compilation.generate(tiering.exit_handlers);
  if (!compilation.install(registry.memory))
    return registry.invalidate(code, "an assumption broke while it was compiled");

  tiering.policy.count_optimized_code(code);
  code.runs_until_optimized = tiering.policy.mid_tier_runs(code);
  registry.activate(compiled);
  if (tiering.options.logs)
    log("compiled", code, std::to_string(code.memory.bytes.size()) + " bytes" + std::string(code.tier->log_suffix));
  if (tiering.options.writes_perf_map) platform::name_for_perf(code.memory.bytes, describe(code));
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
  const NoCollection guard(tiering.state);
  std::string_view failure = "there is no memory for it";
  try {
    return optimize(tiering, profile, base, index, is_osr);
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
  if (tiering.options.logs) log("gave up on", profile, is_osr ? index : no_loop, failure);
}

}  // namespace perigee::jit
