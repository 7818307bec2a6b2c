// The C++ functions that compiled code calls in the middle of its work, with its values in machine registers. So none
// of them collects, raises an error, runs Lua code or breaks an assumption. Where it would have to, it *declines*, and
// the code exits to let the interpreter do the instruction.
//
// Words stand for tags and payloads. A helper that gives a value returns its payload, and leaves its tag in
// JitScratch::result_tag.
#pragma once

#include <cstdint>

#include "vm/jit/code/lookup_cache.h"
#include "vm/jit/code/table_samplers.h"
#include "vm/runtime/state.h"

namespace perigee::jit::helpers {

using Word = std::uint64_t;

// As a tag. Other helpers decline by returning 0.
inline constexpr Word declined = tag_count;

// The result of `work`, or `otherwise` if there is no memory for it.
template <typename Work, typename Result>
Result unless_out_of_memory(State& state, Result otherwise, Work work) {
  const NoCollection guard(state);
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return otherwise;
  }
}

// Raw.
Word get(State& state, const Table* table, Word key_tag, Word key_payload) noexcept;
Word get_integer(State& state, const Table* table, std::int64_t key) noexcept;
Word get_field(State& state, const Table* table, const String* key) noexcept;
// For Op::find_field, where the row has no entry. What it points to lasts until the next helper.
const Value* find_field(State& state, const Table* table, const String* key, LookupCache::Entry* row) noexcept;
// Through __index tables, of any value.
Word get_inherited(State& state, Word tag, Word payload, Word key_tag, Word key_payload) noexcept;
Word get_inherited_field(State& state, Table* table, const String* key) noexcept;
// The entry after a key: its key is the result, and its value is in JitScratch::second_tag and second_payload.
Word next_entry(State& state, const Table* table, Word key_tag, Word key_payload, std::uint32_t* guess) noexcept;
Word next_in_loop(State& state, const Table* table, Word key_tag, Word key_payload, std::uint32_t* guess) noexcept;
std::int64_t length(State& state, const Table* table) noexcept;
void note_nil_item(State& state, Table* table, std::int64_t key) noexcept;

// Raw.
Word set(State& state, Table* table, Word key_tag, Word key_payload, Word tag, Word payload) noexcept;
Word set_integer(State& state, Table* table, std::int64_t key, Word tag, Word payload) noexcept;
Word set_field(State& state, Table* table, String* key, Word tag, Word payload) noexcept;
// Shape::has_separate_slots is set in `next` already.
Word grow_slots(State& state, Table* table, Shape* next) noexcept;

// From the next run of free cells. The second also declines once the sampler wants the code compiled again.
void* allocate(State& state, std::size_t size_class, std::uint32_t place) noexcept;
void* allocate_sample(State& state, std::size_t size_class, std::uint32_t place, TableSampler* sampler) noexcept;
void remember(State& state, Object* owner, Object* target) noexcept;

// `base` is that of the frame whose registers it captures.
Closure* make_closure(State& state, Function* function, Closure* parent, Value* base) noexcept;
Upvalue* capture(State& state, Value* slot) noexcept;
void close_upvalues(State& state, const Value* level) noexcept;

Word to_number(State& state, Word tag, Word payload) noexcept;

// These give a string.
Word to_string(State& state, Word tag, Word payload) noexcept;
Word join(State& state, const Value* first, std::size_t count) noexcept;
Word substring(State& state, String* string, std::int64_t first, std::int64_t last) noexcept;
Word repeat(State& state, const String* string, std::int64_t count) noexcept;  // declines a long result
Word character(State& state, Word byte) noexcept;
Word short_text(State& state, Word first, Word second, std::size_t length) noexcept;  // the last bytes of the two words

// 0 or 1.
Word substring_equals(State& state, const String* string, std::int64_t first, std::int64_t last,
                      const String* other) noexcept;

// 0 or 1, or `declined` if a metamethod may decide.
Word equal(State& state, Word left_tag, Word left_payload, Word right_tag, Word right_payload) noexcept;
// Of two numbers or two strings.
Word less(State& state, Word left_tag, Word left_payload, Word right_tag, Word right_payload, Word or_equal) noexcept;

Word random(State& state, NativeFunction* function, Word wants_fraction, std::int64_t low, std::int64_t high) noexcept;
double power(State& state, double base, double exponent) noexcept;
double angle(State& state, double y, double x) noexcept;
double modulo(State& state, double left, double right) noexcept;

template <double (*function)(double)>
double of_float(State& /*state*/, double argument) noexcept {
  return function(argument);
}

}  // namespace perigee::jit::helpers
