// The table library, but for sorting and unpacking. Each function has a path for a plain array beside the one that
// works for any list.
#include "vm/stdlib/library.h"

#include <array>
#include <limits>
#include <string>
#include <utility>

#include "compiler/bytecode/arithmetic.h"
#include "vm/object/text_buffer.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/rules/table.h"
#include "vm/stdlib/table/list.h"
#include "vm/stdlib/table/sort.h"
#include "vm/stdlib/table/unpack.h"

namespace perigee {
namespace {

constexpr std::int64_t largest_key = std::numeric_limits<std::int64_t>::max();

enum class Direction : std::uint8_t { ascending, descending };

// The ranges start at `from` and `to`, have `count` items, at least one, and do not wrap around.
void copy_items(Call call, const List& source, std::int64_t from, const List& target, std::int64_t to,
                std::int64_t count, Direction direction) {
  const Table* source_table = source.plain_array(from, from + (count - 1));
  Table* target_table = source_table != nullptr ? target.plain_array(to, to + (count - 1)) : nullptr;
  if (target_table == nullptr) {
    for (std::int64_t done = 0; done < count; ++done) {
      const std::int64_t offset = direction == Direction::ascending ? done : count - 1 - done;
      target.set(to + offset, source.get(from + offset));
      poll_interrupt(call.thread());
    }
  } else if (target_table == source_table) {
    target_table->move_items(call.state(), from - 1, to - 1, count);
  } else {
    for (std::int64_t offset = -1; offset < count - 1; ++offset) {
      target_table->set_integer(call.state(), to + offset + 1, source_table->item(from + offset));
    }
  }
}

List changeable_list(Call call) { return {call, 1, {Metamethod::index, Metamethod::new_index, Metamethod::length}}; }

Outcome table_insert(Call call) {
  const List list = changeable_list(call);
  const std::int64_t end = wrapping_add(list.size(), 1);
  if (call.count() == 2) {
    list.set(end, call.slot(2));
    return call.result();
  }
  if (call.count() != 3) call.error("wrong number of arguments to 'insert'");

  const std::int64_t position = int_argument(call, 2);
  const bool is_in_bounds = static_cast<std::uint64_t>(position) - 1 < static_cast<std::uint64_t>(end);
  call.check(is_in_bounds || !rule::checks_list_positions(call.state().dialect), 2, "position out of bounds");
  if (position < end) {
    // The last item goes first, by itself, as that is what makes the array grow.
    list.set(end, list.get(end - 1));
    if (position < end - 1)
      copy_items(call, list, position, list, position + 1, end - 1 - position, Direction::descending);
  }
  list.set(position, call.slot(3));
  return call.result();
}

Outcome table_remove(Call call) {
  const List list = changeable_list(call);
  const std::int64_t size = list.size();
  const std::int64_t position = int_argument_or(call, 2, size);
  if ((position < 1 || position > size) && !rule::checks_list_positions(call.state().dialect)) return call.result();
  call.check(position == size || static_cast<std::uint64_t>(position) - 1 <= static_cast<std::uint64_t>(size), 1,
             "position out of bounds");
  call.push(list.get(position));
  if (position < size) copy_items(call, list, position + 1, list, position, size - position, Direction::ascending);
  list.set(std::max(position, size), Value());
  return Outcome::results(1);
}

// Filling an empty stretch right after a list would grow its array several times.
void reserve_for_move(Call call, const List& source, std::int64_t from, const List& target, std::int64_t to,
                      std::int64_t count) {
  if (!target.value().is_table() || source.plain_array(from, from + (count - 1)) == nullptr) return;
  Table* table = target.value().as_table();
  const std::int64_t capacity = table->array_capacity;
  const bool outgrows = to >= 1 && to <= capacity + 1 && to + (count - 1) > capacity * 2;
  if (!outgrows || table->metatable != nullptr) return;
  const std::uint8_t* tags = source.value().as_table()->item_tags() + from - 1;
  if (std::memchr(tags, 0, count) == nullptr) table->reserve_array(call.state(), to + (count - 1));
}

Outcome table_move(Call call) {
  const std::int64_t from = call.integer(2);
  const std::int64_t last = call.integer(3);
  const std::int64_t to = call.integer(4);
  const bool has_target = call.is_given(5);
  const List source(call, 1, {Metamethod::index});
  const List target(call, has_target ? 5 : 1, {Metamethod::new_index});
  if (last < from) return call.result(target.value());

  call.check(from > 0 || last < largest_key + from, 3, "too many elements to move");
  const std::int64_t count = last - from + 1;
  call.check(to <= largest_key - count + 1, 4, "destination wrap around");
  const bool overwrites_source =
      to > from && to <= last && (!has_target || equal(call.thread(), source.value(), target.value()));
  reserve_for_move(call, source, from, target, to, count);
  copy_items(call, source, from, target, to, count, overwrites_source ? Direction::descending : Direction::ascending);
  return call.result(target.value());
}

// Measures first, and so copies each byte once. Null unless all the items are strings.
String* concatenate_strings(State& state, const Table& table, std::size_t begin, std::size_t end,
                            std::string_view separator) {
  std::size_t size = 0;
  for (std::size_t index = begin; index < end; ++index) {
    const Value item = table.item(index);
    if (!item.is_string()) return nullptr;
    if (__builtin_add_overflow(size, item.as_string()->length + separator.size(), &size)) throw std::bad_alloc();
  }
  if (end - begin == 1) return table.item(begin).as_string();

  // Strings are never cleared from a weak table, so an emergency collection changes none of this.
  return new_filled_string(state, size - separator.size(), [&](char* text) {
    const std::uint64_t* items = table.array;
    for (std::size_t index = begin; index < end; ++index) {
      if (index != begin && !separator.empty()) {
        TextBuffer::copy_bytes(text, separator);
        text += separator.size();
      }
      const std::string_view piece = reinterpret_cast<const String*>(items[index])->view();
      TextBuffer::copy_bytes(text, piece);
      text += piece.size();
    }
  });
}

[[noreturn, gnu::noinline]] void refuse_to_concatenate(Call call, Value item, std::int64_t key) {
  const std::int64_t shown =
      rule::concat_reports_whole_index(call.state().dialect) ? key : static_cast<std::int32_t>(key);
  call.error({"invalid value (", type_name(item.type()), ") at index ", shown, " in table for 'concat'"});
}

Outcome table_concat(Call call) {
  const List list(call, 1, {Metamethod::index, Metamethod::length});
  const std::int64_t size = list.size();
  const std::string_view separator = call.text_or(2, "");
  const std::int64_t first = int_argument_or(call, 3, 1);
  const std::int64_t last = int_argument_or(call, 4, size);
  if (const Table* table = list.plain_array(first, last)) {
    if (String* result = concatenate_strings(call.state(), *table, first - 1, last, separator))
      return call.result(result);
  }

  TextBuffer buffer(call.state());
  Rooted item(call.state(), Value());
  NumeralBuffer numeral;
  for (std::int64_t key = first; key <= last; ++key) {
    item.value = list.get(key);
    if (!item.value.is_string() && !item.value.is_number()) refuse_to_concatenate(call, item.value, key);
    buffer.append(text_of(item.value, numeral, call.state().dialect));
    if (key == last) break;
    buffer.append(separator);
    poll_interrupt(call.thread());
  }
  return call.result(buffer.to_string());
}

Outcome table_pack(Call call) {
  State& state = call.state();
  Table* table = new_table(state, call.count(), 1);
  call.push(table);
  table->set_list(state, 0, {&call.slot(1), static_cast<std::size_t>(call.count())});
  table->set_field(state, state.strings.of_character('n'), Value::integer(call.count()));
  return Outcome::results(1);
}

Outcome table_sort(Call call) {
  const List list = changeable_list(call);
  const std::int64_t size = list.size();
  if (size <= 1 && !rule::sort_always_checks_order(call.state().dialect)) return call.result();
  call.check(size < std::numeric_limits<std::int32_t>::max(), 1, "array too big");
  const Value comparator = call.is_given(2) ? call.of_type(2, Type::function) : Value();
  if (size > 1) sort_list(call, list, size, comparator);
  return call.result();
}

Outcome table_create(Call call) {
  const std::int64_t items = call.integer(1);
  const std::int64_t fields = call.integer_or(2, 0);
  call.check(std::in_range<std::int32_t>(items) && items >= 0, 1, "out of range");
  call.check(std::in_range<std::int32_t>(fields) && fields >= 0, 2, "out of range");
  if (fields > std::numeric_limits<std::int32_t>::max() / 2 + 1) raise_runtime_error(call.thread(), {"table overflow"});
  constexpr std::int64_t most_shaped_fields = 32;
  Table* table = new_table(call.state(), items, fields <= most_shaped_fields ? fields : 0);
  call.push(table);
  if (items != 0) table->note_constructed(static_cast<std::uint32_t>(items), call.state().dialect);
  if (fields > most_shaped_fields) table->become_dictionary(call.state(), fields);
  return Outcome::results(1);
}

constexpr auto table_functions = std::to_array<LibraryFunction>({
    {"concat", table_concat},
    {"insert", table_insert, Intrinsic::table_insert},
    {"remove", table_remove, Intrinsic::table_remove},
    {"sort", table_sort},
});

}  // namespace

Outcome open_table(Call call) {
  State& state = call.state();
  const Dialect& dialect = state.dialect;
  Table* library = push_standard_library(call, "table", table_functions, 5);
  if (rule::has_table_pack(dialect)) {
    add_function(state, library, {"pack", table_pack, Intrinsic::table_pack});
    add_function(state, library, unpack_function);
  }
  if (rule::has_table_move(dialect)) add_function(state, library, {"move", table_move});
  if (rule::has_table_create(dialect)) add_function(state, library, {"create", table_create});
  if (rule::has_table_maxn(dialect)) legacy::add_table_functions(state, library);
  if (rule::table_exports_unpack(dialect)) {
    set_field(call.thread(), state.globals(), "unpack", get_named(state, library, "unpack"));
  }
  return Outcome::results(1);
}

}  // namespace perigee
