// A piece of optimized code, with its side exits, its continuations and its assumptions.
//
// Code that is *invalidated* is never entered again. Frames may still wait in its fallbacks, which from then on lead
// into the interpreter. It is freed by the first full collection that finds no such frame.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <list>
#include <vector>

#include "vm/jit/code/assumptions.h"
#include "vm/jit/code/code_memory.h"
#include "vm/jit/code/table_samplers.h"
#include "vm/jit/feedback/profile.h"
#include "vm/jit/ir/graph.h"
#include "vm/jit/settings/tier.h"
#include "vm/memory/interrupt_flags.h"

namespace perigee::jit {

// An instruction that compiled code leaves to the interpreter, or a call that it waits for: a copy of it, followed by a
// continuation, which leads back into the code. A conditional jump has a second continuation for when it is taken.
struct Fallback {
  struct Continuation {
    void prepare(Instruction* original, Code* owner, bool serves_count_hook);

    Instruction instruction;
    FallbackHeader alternative;
  };

  Fallback(Instruction* original, Code* owner);

  static const Fallback& of(const Instruction* pc) { return *reinterpret_cast<const Fallback*>(pc - 1); }

  Instruction* copy() { return words.data(); }
  Continuation& continuation(bool has_jumped) {
    return reinterpret_cast<Continuation*>(copy() + size_of(copy()->plain))[has_jumped ? 1 : 0];
  }

  FallbackHeader header;
  std::array<Instruction, 5> words;
  int base = root_base;  // of the frame that the instruction belongs to
  int callee_base = 0;   // for a call whose Link is `compiled`
};

// What a continuation and the copy of a call lead to, once their code has been invalidated.
void resume_interpreted(State& state, Value* base, Instruction* pc);
void return_to_interpreter(State& state, Value* base, Instruction* pc);

// Where an exit finds a word.
struct Source {
  // What `index` is: the word itself, or an index into Code::constants, JitScratch::locations or SideExit::objects.
  enum class Kind : std::uint32_t { number, constant, scratch, object };
  static constexpr int index_bits = 30;

  bool operator==(const Source&) const = default;

  Kind kind : 2;
  std::uint32_t index : index_bits;
};

// A FrameState, after register allocation. Exits outweigh the machine code, so their lists lie in Code::exit_lists, and
// neighbours share those that are equal.
struct SideExit {
  struct Slot {
    bool operator==(const Slot&) const = default;

    std::int16_t index;
    std::int16_t addend;  // for the payload
    Source tag;
    Source payload;
  };

  struct Object {
    [[nodiscard]] bool has_closed(std::size_t capture) const { return (closed_captures >> capture & 1) != 0; }

    std::uint32_t place;
    Shape* shape;
    Function* function;  // if it is a closure
    std::uint32_t slot_capacity;
    std::uint64_t array_header;
    int frame_base;
    std::uint16_t closed_captures;  // as in VirtualObject
    Source owner;
    std::span<const Slot> slots;
    std::span<const Slot> items;
    // For a cdata. The index of a slot is then a part's offset, and its tag is the part's width.
    std::uint16_t c_type = 0;
    std::uint32_t c_size = 0;
  };

  // What most exits have none of.
  struct Unmade {
    std::span<const Object> objects;
    std::span<const ProtectedCall> protected_calls;
  };

  [[nodiscard]] std::span<const Object> objects() const {
    return unmade != nullptr ? unmade->objects : std::span<const Object>();
  }
  [[nodiscard]] std::span<const ProtectedCall> protected_calls() const {
    return unmade != nullptr ? unmade->protected_calls : std::span<const ProtectedCall>();
  }

  Code* code;
  Function* function;
  Instruction* pc;
  std::span<const Slot> slots;
  const Unmade* unmade;
  std::uint32_t count;
  int uncounted_instructions;
  std::int16_t base;
  std::int16_t list_end;
  ExitReason reason;
  std::uint8_t feedback_version;
};

// From `offset` on, the machine code belongs to `place`. See ProfilerHooks.
struct PlaceMark {
  std::uint32_t offset;
  std::uint32_t place;
};

struct Code {
  Code(Profile& owner, int index) : profile(&owner), entry_index(index) {}

  // Makes frames that wait in the code go on in the interpreter.
  void redirect_fallbacks();

  [[nodiscard]] EntryPoint& entry_point() const { return profile->entry_point(entry_index, is_osr); }

  void mark_place(std::size_t offset, std::uint32_t place) {
    if (place != (places.empty() ? 0 : places.back().place))
      places.push_back({static_cast<std::uint32_t>(offset), place});
  }

  [[nodiscard]] bool uses(Optimization optimization) const { return optimizations.has(optimization); }

  // The interrupt flags for which the code must exit.
  [[nodiscard]] std::int32_t interrupt_mask() const {
    return counts_instructions ? INT8_MAX & ~static_cast<std::int32_t>(InterruptFlags::Reason::counting) : INT8_MAX;
  }

  Profile* profile;  // null once it has been invalidated
  int entry_index;
  const Tier* tier = &top_tier;
  OptimizationSet optimizations = OptimizationSet::all();  // those of its tier that are not switched off
  bool is_osr = false;               // it starts at the head of a running loop: on-stack replacement
  bool counts_instructions = false;  // and so may run under a count hook
  int longest_unchecked_run = 0;     // of instructions, between two checks of Thread::hook_countdown
  bool allows_variables_to_close = false;
  bool has_waiting_frames = false;  // as the collection in progress has found
  int slot_count = 0;
  std::size_t node_count = 0;
  std::int64_t runs_until_optimized = 0;  // mid-tier code counts its entries and iterations here
  std::uint32_t refusal_count = 0;        // how often a count hook has kept it from running

  Handler entry = nullptr;       // checks the stack, and fills in missing arguments
  Handler body = nullptr;        // after those checks
  Fallback::Continuation start;  // what Function::start points to

  CodeMemory::Piece memory;
  Assumptions assumptions;
  std::deque<Fallback> fallbacks;
  std::deque<SideExit> exits;
  Arena exit_lists;
  std::list<TableSampler> table_samplers;
  std::vector<std::uint64_t> constants;  // of the exits
  std::vector<PlaceMark> places;         // by offset; empty without a profiler
};

}  // namespace perigee::jit
