#include "vm/jit/code/helpers.h"

#include <cmath>

#include "compiler/bytecode/arithmetic.h"
#include "vm/interpreter/closures.h"
#include "vm/interpreter/tables.h"
#include "vm/jit/code/scratch.h"
#include "vm/jit/settings/tuning.h"
#include "vm/object/text_buffer.h"
#include "vm/object/watched_dictionary.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/operators.h"

namespace perigee::jit::helpers {
namespace {

constexpr Value refusal(0, static_cast<Tag>(declined));

Value boxed(Word tag, Word payload) { return {payload, static_cast<Tag>(tag)}; }

Word give(State& state, Value value) {
  state.scratch.result_tag = static_cast<Word>(value.tag);
  return value.bits;
}

// Declines if `make` gives null.
template <typename Maker>
[[gnu::always_inline]] inline Word give_string(State& state, Maker make) {
  String* string = unless_out_of_memory(state, static_cast<String*>(nullptr), make);
  return give(state, string != nullptr ? string : refusal);
}

[[gnu::always_inline]] inline std::string_view text_between(const String* string, std::int64_t first,
                                                            std::int64_t last) {
  const auto size = static_cast<std::int64_t>(string->length);
  // The usual cases take branches, so that reading the text need not wait for the arithmetic.
  if (first >= 1 && first <= last && last <= size) return {string->data + first - 1, string->data + last};
  if (first >= 1 && first <= size && last == -1) return {string->data + first - 1, string->data + size};
  const std::int64_t end = last < 0 ? std::max<std::int64_t>(last + size + 1, 0) : std::min(last, size);
  const std::int64_t begin = std::clamp<std::int64_t>(first < 0 ? first + size : first - 1, 0, end);
  return {string->data + begin, string->data + end};
}

template <typename Lookup>
[[gnu::always_inline]] inline Value search_chain(const State& state, Value object, Lookup look_in) {
  if (!object.is_table()) object = metamethod_of(state, object, Metamethod::index);
  for (int depth = 0; depth < longest_quick_chain && object.is_table(); ++depth) {
    const Value value = look_in(*object.as_table());
    const Table* metatable = object.as_table()->metatable;
    if (!value.is_nil() || metatable == nullptr) return value;
    const int slot = metatable->shape->index_slot;
    object = slot != no_slot ? metatable->slots[slot] : metatable->get_metamethod(state, Metamethod::index);
    if (object.is_nil()) return {};
  }
  return refusal;
}

[[gnu::noinline]] Word search_chain_for_field(State& state, Value object, const String* key) noexcept {
  const auto look_in = [&](const Table& each) { return each.get_field(key); };
  return give(state, search_chain(state, object, look_in));
}

template <Traversal traversal>
Word give_next(State& state, const Table& table, Value key, std::uint32_t& guess) {
  KeyValue entry;
  if (!table.next_after<traversal>(key, guess, entry)) return give(state, refusal);
  state.scratch.second_tag = static_cast<Word>(entry.value.tag);
  state.scratch.second_payload = entry.value.bits;
  return give(state, entry.key);
}

bool changes_constant(const Table& table, const String* key) {
  const Watch* watch = table.shape->watch;
  if (watch == nullptr) return false;
  const int slot = watch_slot_of(table, key);
  if (slot == no_slot) return !table.shape->is_dictionary || watch->is_structure_relied_on;
  return watch->relied_on[slot] && !watch->changed[slot];
}

bool separates_slots_that_are_relied_on(State& state, const Table& table, const String* key) {
  if (!table.shape->is_relied_on || table.shape->slot_count != table.slot_capacity) return false;
  const Shape* child = table.shape->likely_child(key);
  if (child == nullptr) child = state.shapes.existing_child(table.shape, key);
  return child != nullptr && child->is_relied_on;
}

bool may_break_assumption(State& state, const Table& table, const String* key) {
  return changes_constant(table, key) || separates_slots_that_are_relied_on(state, table, key) ||
         (table.drops_array_for_new_field() && table.get_field(key).is_nil()) ||
         (state.shapes.metamethod_bit_of(key) & ~state.shapes.metamethods_in_use) != 0;
}

}  // namespace

Word get(State& state, const Table* table, Word key_tag, Word key_payload) noexcept {
  return give(state, table->get(boxed(key_tag, key_payload)));
}

Word get_integer(State& state, const Table* table, std::int64_t key) noexcept {
  return give(state, table->get_integer(key));
}

Word get_field(State& state, const Table* table, const String* key) noexcept {
  return give(state, table->get_field(key));
}

const Value* find_field(State& state, const Table* table, const String* key, LookupCache::Entry* row) noexcept {
  if (table->shape->is_dictionary) return &(state.scratch.found_value = table->get_field(key));
  const int slot = LookupCache::fill(row, table->shape, key);
  return slot != no_slot ? &table->slots[slot] : &LookupCache::no_value;
}

Word get_inherited(State& state, Word tag, Word payload, Word key_tag, Word key_payload) noexcept {
  const Value key = boxed(key_tag, key_payload);
  const Value object = boxed(tag, payload);
  if (key.is_short_string()) return search_chain_for_field(state, object, key.as_string());
  return give(state, search_chain(state, object, [&](const Table& table) { return table.get(key); }));
}

// The usual cases need no register that has to be saved.
Word get_inherited_field(State& state, Table* table, const String* key) noexcept {
  if (table->shape->is_dictionary) [[unlikely]]
    return search_chain_for_field(state, table, key);
  const int slot = table->shape->find(key);
  if (slot != no_slot && !table->slots[slot].is_nil()) return give(state, table->slots[slot]);
  return table->metatable == nullptr ? give(state, {}) : search_chain_for_field(state, table, key);
}

Word next_entry(State& state, const Table* table, Word key_tag, Word key_payload, std::uint32_t* guess) noexcept {
  return give_next<Traversal::by_call>(state, *table, boxed(key_tag, key_payload), *guess);
}

Word next_in_loop(State& state, const Table* table, Word key_tag, Word key_payload, std::uint32_t* guess) noexcept {
  return give_next<Traversal::by_loop>(state, *table, boxed(key_tag, key_payload), *guess);
}

std::int64_t length(State& state, const Table* table) noexcept { return table->length(state); }

void note_nil_item(State& /*state*/, Table* table, std::int64_t key) noexcept { table->note_nil_item(key); }

Word set(State& state, Table* table, Word key_tag, Word key_payload, Word tag, Word payload) noexcept {
  const Value key = boxed(key_tag, key_payload);
  if (key.is_short_string() && table->shape->watch == nullptr && table->barrier == Barrier::none) {
    if (const int slot = table->shape->find(key.as_string()); slot != no_slot) {
      table->slots[slot] = boxed(tag, payload);
      return 1;
    }
  }
  if (key.is_nil() || (key.is_float() && std::isnan(key.as_float()))) return 0;
  if (key.is_short_string() && may_break_assumption(state, *table, key.as_string())) return 0;
  return unless_out_of_memory(state, Word{0}, [&] {
    table->set(state, key, boxed(tag, payload));
    return Word{1};
  });
}

Word set_integer(State& state, Table* table, std::int64_t key, Word tag, Word payload) noexcept {
  return unless_out_of_memory(state, Word{0}, [&] {
    table->set_integer(state, key, boxed(tag, payload));
    return Word{1};
  });
}

Word set_field(State& state, Table* table, String* key, Word tag, Word payload) noexcept {
  if (may_break_assumption(state, *table, key)) return 0;
  return unless_out_of_memory(state, Word{0}, [&] {
    table->set_field(state, key, boxed(tag, payload));
    return Word{1};
  });
}

Word grow_slots(State& state, Table* table, Shape* next) noexcept {
  if (table->drops_array_for_new_field()) return 0;  // compiled code takes the array to stay
  return unless_out_of_memory(state, Word{0}, [&] {
    table->grow_slots(state, *next);
    return Word{1};
  });
}

void* allocate(State& state, std::size_t size_class, std::uint32_t place) noexcept {
  state.profiler.helper_place.store(place, std::memory_order_relaxed);
  void* cell = unless_out_of_memory(state, static_cast<void*>(nullptr),
                                    [&] { return state.allocate_from_next_run(size_class); });
  state.profiler.helper_place.store(0, std::memory_order_relaxed);
  return cell;
}

void* allocate_sample(State& state, std::size_t size_class, std::uint32_t place, TableSampler* sampler) noexcept {
  void* cell = sampler->has_shrunk_site() ? nullptr : allocate(state, size_class, place);
  if (cell != nullptr) sampler->take(state, cell);
  return cell;
}

void remember(State& state, Object* owner, Object* target) noexcept { state.remember(*owner, target); }

Closure* make_closure(State& state, Function* function, Closure* parent, Value* base) noexcept {
  return unless_out_of_memory(state, static_cast<Closure*>(nullptr),
                              [&] { return new_closure(state, *function, *parent, base); });
}

Upvalue* capture(State& state, Value* slot) noexcept {
  return unless_out_of_memory(state, static_cast<Upvalue*>(nullptr),
                              [&] { return state.thread->capture(state, slot); });
}

void close_upvalues(State& state, const Value* level) noexcept { state.thread->close_upvalues(state, level); }

Word to_number(State& state, Word tag, Word payload) noexcept {
  return give(state, perigee::to_number(state.dialect, boxed(tag, payload)));
}

Word to_string(State& state, Word tag, Word payload) noexcept {
  const Value value = boxed(tag, payload);
  if (!metamethod_of(state, value, Metamethod::to_string).is_nil()) return give(state, refusal);
  return give_string(state, [&] { return perigee::to_string(state, value); });
}

Word join(State& state, const Value* first, std::size_t count) noexcept {
  return give_string(state, [&] { return perigee::join(state, {first, count}); });
}

Word substring(State& state, String* string, std::int64_t first, std::int64_t last) noexcept {
  const std::string_view text = text_between(string, first, last);
  if (text.size() == 1) {
    if (String* known = state.strings.characters[static_cast<unsigned char>(text[0])]) return give(state, known);
  }
  return give_string(state, [&] { return perigee::substring(state, string, text); });
}

Word repeat(State& state, const String* string, std::int64_t count) noexcept {
  const std::size_t copies = string->length == 0 ? 0 : std::max<std::int64_t>(count, 0);
  if (copies > tuning::longest_repeated_string || copies * string->length > tuning::longest_repeated_string)
    return give(state, refusal);
  return give_string(state, [&] {
    return new_filled_string(state, copies * string->length, [&](char* result) {
      for (std::size_t copy = 0; copy < copies; ++copy)
        TextBuffer::copy_bytes(result + copy * string->length, string->view());
    });
  });
}

Word character(State& state, Word byte) noexcept {
  return give_string(state, [&] { return state.strings.of_character(byte); });
}

Word short_text(State& state, Word first, Word second, std::size_t length) noexcept {
  const std::array words{first, second};
  static_assert(sizeof words == StringTable::padding);
  const char* end = reinterpret_cast<const char*>(words.data() + words.size());
  return give_string(state, [&] { return state.strings.intern_padded({end - length, end}); });
}

Word substring_equals(State& /*state*/, const String* string, std::int64_t first, std::int64_t last,
                      const String* other) noexcept {
  const std::string_view text = text_between(string, first, last);
  // Most differ in their first byte, which saves a call.
  return Word{text.size() == other->length && (text.empty() || (text[0] == other->data[0] && text == other->view()))};
}

Word equal(State& state, Word left_tag, Word left_payload, Word right_tag, Word right_payload) noexcept {
  const Resolution resolution = resolve_equal(state, boxed(left_tag, left_payload), boxed(right_tag, right_payload));
  return resolution.is_metamethod ? declined : Word{resolution.value.is_truthy()};
}

Word less(State& state, Word left_tag, Word left_payload, Word right_tag, Word right_payload, Word or_equal) noexcept {
  const Value left = boxed(left_tag, left_payload);
  const Value right = boxed(right_tag, right_payload);
  if (left.is_number() && right.is_number())
    return Word{or_equal != 0 ? number_less_equal(left, right) : number_less(left, right)};
  if (!left.is_string() || !right.is_string()) return declined;
  return unless_out_of_memory(state, declined, [&] {
    return Word{compare_strings(state, left.as_string(), right.as_string()) < static_cast<int>(or_equal)};
  });
}

Word random(State& state, NativeFunction* function, Word wants_fraction, std::int64_t low, std::int64_t high) noexcept {
  return give(state, reinterpret_cast<RandomDraw>(function->foreign)(*function, wants_fraction != 0, low, high));
}

double power(State& state, double base, double exponent) noexcept {
  return perigee::power(state.dialect, base, exponent);
}

double angle(State& /*state*/, double y, double x) noexcept { return std::atan2(y, x); }

double modulo(State& state, double left, double right) noexcept { return exact_modulo(state.dialect, left, right); }

}  // namespace perigee::jit::helpers
