// What a function has been seen to do. Once a function is warm, its instructions are *observed* for a while: before the
// interpreter runs one, the JIT notes its operands here. Cold code and compiled code pay nothing for that.
//
// Feedback only guides speculation, which compiled code checks. The objects that the feedback names survive young
// collections, and a full one drops those that have died.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "vm/jit/feedback/tag_set.h"
#include "vm/jit/settings/tuning.h"
#include "vm/object/function.h"
#include "vm/object/shape.h"

namespace perigee::jit {

// The first few different things that a site has met.
template <typename T>
struct Cases {
  static constexpr std::size_t most = tuning::most_cases;

  [[nodiscard]] std::span<T> all() { return {items.data(), count}; }
  [[nodiscard]] std::span<const T> all() const { return {items.data(), count}; }
  [[nodiscard]] bool is_usable() const { return count != 0 && !has_overflowed; }

  template <typename Predicate>
  void remove_if(Predicate predicate) {
    count -= static_cast<std::uint8_t>(std::ranges::remove_if(all(), predicate).size());
  }

  std::array<T, most> items{};
  std::uint8_t count = 0;
  bool has_overflowed = false;
};

// For a call, `key` is the Function or NativeFunction, and `exact` the closure. For a key that a table lacks, `key` is
// the __index or __newindex, and `exact` the metatable. For an operator, both are the metatable.
struct Target {
  Object* key = nullptr;
  Object* exact = nullptr;            // null once there have been two
  const void* first_user = nullptr;   // the table that had the metatable; only compared
  bool is_shared = false;             // another table has had it too
  std::int16_t index_slot = no_slot;  // in all the metatables, if they agree
};

// An object that a site has always met.
struct Constancy {
  Object* object = nullptr;
  bool has_varied = false;
};

// An operand of an instruction that has met cdata: see cdata_recording.h.
struct COperandFeedback {
  static constexpr std::size_t most = 18;  // for one call

  TagSet tags;
  bool was_huge = false;             // an integer of 2^51 or more in magnitude
  Cases<std::uint16_t> types;        // Userdata::c_type
  Cases<std::uint16_t> named_types;  // that ctypes have stood for
};

struct ObjectFeedback {
  Cases<Shape*> shapes;
  Cases<Target> targets;
  Constancy upvalue;
  Constancy table;                    // the environment, a class, or a watched table whose field is accessed
  const void* first_table = nullptr;  // whose field was accessed; only compared
  Constancy metatable;                // of the table that a field is read from
  Constancy protected_function;       // that `pcall` or `xpcall` was given
  Constancy library;                  // of C functions, that has been indexed
  std::vector<COperandFeedback> c_operands;
};

struct Feedback {
  enum Event : std::uint8_t {
    had_metatable,         // the table had one
    found,                 // it had a value for the key
    missed,                // it had none
    missed_without_index,  // and no metamethod to ask
    called_metamethod,

    // Where the key belonged.
    in_array,
    outside_array,
    outside_zero_based,  // an integer key, unless it was a likely index of a list that starts at 0
    had_shape,
    had_dictionary,
    in_hash_part,        // noted only for a traversal
    had_fractional_key,  // or a whole one that no integer of the dialect stands for

    // Where numbers are doubles, of an operator on two integers.
    left_safe_integers,  // its result was a float
    had_wide_result,     // its result was beyond 2^24 in magnitude
    had_wide_factor,     // see narrow_factor_limit

    had_place,  // outside the array: a slot or an entry, with or without a value
    grew_slots,
    had_separate_slots,  // outside the table's own cell
    stepped_up,
    stepped_down,
    list_size_varied,
    returned_to_list,  // the caller wanted all results, or several
    unpacked_length_varied,
    outran_array,      // at the head of a loop: its counter's range did not fit an array that it indexes
    protects_calls,    // the function that `pcall` was given makes calls itself
    is_unpredictable,  // a speculation failed for a reason that feedback does not show, so make none
  };

  [[nodiscard]] bool saw(Event event) const { return (events >> event & 1) != 0; }
  [[nodiscard]] const ObjectFeedback& objects() const {
    static const ObjectFeedback none;
    return object_feedback != nullptr ? *object_feedback : none;
  }

  // Notes something new.
  void add(Event event) {
    if (!saw(event)) ++version;
    events |= 1U << event;
  }
  void add(TagSet& set, Tag tag) {
    if (!set.has(tag)) ++version;
    set.add(tag);
  }

  // Of an operator, or of an item and its key. A branch on tags that change once in a few times is mispredicted about
  // as often.
  void note_tags(Tag left, Tag right) {
    const auto both = static_cast<std::uint8_t>(static_cast<unsigned>(left) << 4 | static_cast<unsigned>(right));
    if (std::exchange(last_tags, both) != both && tag_changes < UINT16_MAX) ++tag_changes;
  }
  [[nodiscard]] bool changes_tags_often() const { return tag_changes > 2 + count / 4; }

  std::uint32_t count = 0;
  std::array<TagSet, 3> operands;  // for a call, the first arguments
  TagSet result;
  std::uint32_t events = 0;
  std::uint8_t version = 0;
  std::uint8_t last_tags = 0;
  std::uint16_t tag_changes = 0;
  std::optional<std::uint8_t> unpacked_length;  // of the list that table.unpack was called with
  std::int16_t list_end = -1;                   // the register at which an open list ended
  std::unique_ptr<ObjectFeedback> object_feedback;
};

}  // namespace perigee::jit
