// A heap, together with what its objects share: the interned strings, the shapes, and the lists through which the
// collector finds the few objects that need attention when they die.
#pragma once

#include <array>
#include <vector>

#include "compiler/dialect/dialect.h"
#include "vm/memory/heap.h"
#include "vm/object/metamethod.h"
#include "vm/object/shape.h"
#include "vm/object/shared_metatables.h"
#include "vm/object/string.h"
#include "vm/object/string_table.h"

namespace perigee {

struct Closure;
struct Function;
struct Instruction;
struct LoadedChunk;
class TextBuffer;
struct Upvalue;

// The JIT, as the layers below it see it: it is told when something that it assumed no longer holds.
class CodeObserver {
 public:
  virtual ~CodeObserver() = default;

  virtual void watched_table_changed(Watch& watch) noexcept = 0;
  // ShapeTree::metamethods_in_use has grown.
  virtual void metamethod_appeared() noexcept = 0;
  // ShapeTree::keeps_slots_in_cell has stopped being true of some shapes.
  virtual void slots_separated() noexcept = 0;
  // The metatable that all strings share is being replaced, or that of another type.
  virtual void type_metatable_changed() noexcept = 0;
  // The debug library changed an upvalue that was taken for a constant.
  virtual void upvalue_changed(Upvalue& upvalue) noexcept = 0;
  // A closure whose environment was taken for a constant has got another.
  virtual void environment_changed(Closure& closure) noexcept = 0;
  // It joined one of that chunk's upvalues to another, for the first time.
  virtual void upvalue_joined(LoadedChunk& chunk) noexcept = 0;
  // The debug library changed a register of a frame that waits at this fallback, or of one that it was inlined into.
  virtual void frame_changed(const Instruction* pc) noexcept = 0;
  // A frame still has this fallback as its pc.
  virtual void keep_code_of(const Instruction* pc) noexcept = 0;
  // A full marking is complete: drop whatever refers to an unmarked object.
  virtual void drop_unmarked() noexcept = 0;
  // About how many objects compiled code has done without, since the last call.
  virtual std::size_t take_unmade_count() noexcept = 0;
};

// Objects in the order in which they were added. Those before `aged_count` have survived a collection, and those before
// `old_count` two young ones or a full one, so that a young collection need not look at them.
template <typename T>
struct ObjectList {
  // Removes the objects for which `should_remove` is true, leaving the old ones alone if `young_only`.
  template <typename Predicate>
  void sweep(bool young_only, Predicate should_remove) {
    std::size_t kept = young_only ? old_count : 0;
    for (std::size_t index = kept; index < items.size(); ++index) {
      if (!should_remove(items[index])) items[kept++] = items[index];
      if (index < aged_count || !young_only) old_count = kept;
    }
    items.resize(kept);
    aged_count = kept;
  }

  [[nodiscard]] std::span<T* const> from(bool young_only) const {
    return std::span(items).subspan(young_only ? old_count : 0);
  }

  std::vector<T*> items;
  std::size_t old_count = 0;
  std::size_t aged_count = 0;
};

class Space : public Heap {
 public:
  Space(Allocator source, const Dialect& language);
  ~Space();

  using Heap::retain;
  using Heap::write_barrier;

  void retain(Value value) {
    if (value.is_collectable()) retain(value.as_object());
  }

  void write_barrier(Object& owner, Value value) {
    if (owner.barrier != Barrier::none && value.is_collectable()) [[unlikely]]
      remember(owner, value.as_object());
  }

  [[nodiscard]] String* name_of(Metamethod metamethod) const {
    return metamethod_names[static_cast<std::size_t>(metamethod)];
  }

  const Dialect& dialect;
  StringTable strings;
  ShapeTree shapes;
  SharedMetatables shared_metatables;
  std::array<String*, metamethod_keys.size()> metamethod_names{};

  ObjectList<LoadedChunk> chunks;
  ObjectList<ExternalString> external_strings;
  ObjectList<Thread> threads;  // a dead one may still have open upvalues
  TextBuffer* newest_text_buffer = nullptr;
  CodeObserver* observer = nullptr;  // never null once a table is watched
  // Runs when a marking is complete, for a tool that knows of objects without keeping them alive.
  std::function<void(bool young_only)> on_marked;

  // Counts finished collections. A pointer that the collector does not know stays good while this does not change.
  std::uint32_t collection_count = 0;
};

// `part` lies in `whole`, whose header serves as padding unless its text is the host's.
[[gnu::always_inline]] inline String* substring(Space& space, String* whole, std::string_view part) {
  static_assert(sizeof(String) >= StringTable::padding && sizeof(StringBuffer) >= StringTable::padding);
  if (part.size() == 1) return space.strings.of_character(part.front());
  if (part.size() == whole->length) return whole;
  if (part.size() > longest_short_string || whole->origin == String::Origin::external) return new_string(space, part);
  return space.strings.intern_padded(part);
}

}  // namespace perigee
