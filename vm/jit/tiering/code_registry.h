// Owns the profiles and the compiled code of a state, and invalidates code as soon as it may be wrong.
#pragma once

#include <algorithm>
#include <list>
#include <string_view>
#include <unordered_map>

#include "vm/jit/baseline/baseline.h"
#include "vm/jit/code/code.h"
#include "vm/jit/feedback/immutability.h"
#include "vm/jit/settings/options.h"
#include "vm/jit/tiering/pending_compilations.h"
#include "vm/jit/tiering/policy.h"
#include "vm/jit/tiering/unmade_garbage.h"

namespace perigee::jit {

class CodeRegistry final : public CodeObserver {
 public:
  CodeRegistry(State& state, const Options& options, TierUpPolicy& policy)
      : state_(state), logs_(options.logs), policy_(policy), unmade_garbage_(state) {}

  // Whether a limit or a host's allocator decides how much memory there is.
  [[nodiscard]] bool is_memory_limited() const;
  // Whether a memory limit leaves room for more profiles and code.
  bool may_grow();

  // For a function that has been lowered.
  Profile& add_profile(Function& function);

  // Null if none has been tried for the function.
  BaselineCode* baseline_of(const Function& function);
  // It is retired from the start if the function is too long, or cannot be compiled.
  BaselineCode& add_baseline(Closure& closure);

  // Makes the code the one that its function or its loop enters. It is the only element of `compiled`.
  void activate(std::list<Code>& compiled);
  void invalidate(Code& code, std::string_view reason) noexcept;
  // Invalidates mid-tier code, so that optimized code takes its place.
  void promote(Code& code) noexcept;
  // Invalidates code that can now be made better. That does not count against its function.
  void replace(Code& code, std::string_view reason) noexcept;

  // Baseline code too.
  void invalidate_all(std::string_view reason) noexcept;
  // Its own, and that which it is inlined into.
  void invalidate_code_with(const Function& function, std::string_view reason) noexcept;
  // 0 if the address is in no code.
  [[nodiscard]] std::uint32_t place_at(std::uintptr_t address) const;

  void watched_table_changed(Watch& watch) noexcept override;
  void metamethod_appeared() noexcept override;
  void slots_separated() noexcept override;
  void type_metatable_changed() noexcept override;
  void upvalue_changed(Upvalue& upvalue) noexcept override;
  void environment_changed(Closure& closure) noexcept override;
  void upvalue_joined(LoadedChunk& chunk) noexcept override;
  void frame_changed(const Instruction* pc) noexcept override;
  void keep_code_of(const Instruction* pc) noexcept override;
  void drop_unmarked() noexcept override;
  std::size_t take_unmade_count() noexcept override;

  CodeMemory memory;
  LookupCache lookups;
  Immutability immutability;
  PendingSamples table_samples;

 private:
  void deactivate(Code& code, std::int32_t calls, std::int32_t iterations) noexcept;

  template <typename Predicate>
  void invalidate_if(std::string_view reason, Predicate is_wrong) noexcept {
    const auto check = [&](Code& code) {
      if (code.profile != nullptr && is_wrong(code)) invalidate(code, reason);
    };
    std::ranges::for_each(codes_, check);
    pending.for_each_code(check);
  }

  State& state_;
  bool logs_;
  TierUpPolicy& policy_;
  UnmadeGarbage unmade_garbage_;
  std::list<Profile> profiles_;
  std::list<Code> codes_;
  std::unordered_map<const Function*, BaselineCode> baselines_;
  std::size_t footprint_ = 0;  // of those three
  std::size_t allowed_footprint_ = 0;

 public:
  PendingCompilations pending;  // last, so that its thread has ended before anything else goes
};

}  // namespace perigee::jit
