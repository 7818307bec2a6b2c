// A value that the table library treats as a list: a table, or anything with the metamethods of one.
#pragma once

#include <cstdint>
#include <cstring>
#include <initializer_list>

#include "compiler/dialect/execution.h"
#include "compiler/dialect/numbers.h"
#include "vm/runtime/call.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/indexing.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/operators.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/rules/table.h"

namespace perigee {

// Each access looks at the table afresh, as Lua code may have changed it since the last.
class List {
 public:
  // An argument that must be a table, or have these metamethods. If it cannot be indexed all the same, that is an error
  // at the first access.
  [[gnu::always_inline]] List(Call call, int argument, std::initializer_list<Metamethod> needed)
      : call_(call), value_(call[argument]) {
    if (!value_.is_table()) [[unlikely]]
      check_substitute(call, argument, needed);
  }

  [[nodiscard]] Value value() const { return value_; }

  [[nodiscard, gnu::always_inline]] std::int64_t size() const {
    if (value_.is_table() && lacks(Metamethod::length)) [[likely]]
      return value_.as_table()->length(call_.state());
    return size_by_metamethod();
  }

  [[nodiscard, gnu::always_inline]] Value get(std::int64_t key) const {
    if (has_in_array(key)) [[likely]]
      return value_.as_table()->item(key - 1);
    return get_generally(key);
  }

  [[gnu::always_inline]] void set(std::int64_t key, Value item) const {
    if (has_in_array(key)) [[likely]]
      return value_.as_table()->set_item(call_.state(), key - 1, item);
    set_generally(key, item);
  }

  // The table, if the keys from `first` to `last` are in its array, and no metamethod has a say in them.
  [[nodiscard]] Table* plain_array(std::int64_t first, std::int64_t last) const {
    if (!value_.is_table()) return nullptr;
    Table* table = value_.as_table();
    if (first > last || !table->is_in_array(first) || !table->is_in_array(last)) return nullptr;
    if (lacks(Metamethod::index) && lacks(Metamethod::new_index)) return table;
    const bool has_holes = std::memchr(table->item_tags() + first - 1, 0, last - first + 1) != nullptr;
    return has_holes ? nullptr : table;
  }

 private:
  [[gnu::noinline]] static void check_substitute(Call call, int argument, std::initializer_list<Metamethod> needed) {
    if (rule::lists_are_raw(call.state().dialect)) call.type_error(argument, "table");
    for (const Metamethod each : needed) {
      if (metamethod_of(call.state(), call[argument], each).is_nil()) call.type_error(argument, "table");
    }
  }

  [[nodiscard, gnu::noinline]] std::int64_t size_by_metamethod() const {
    const Dialect& dialect = call_.state().dialect;
    const std::optional<std::int64_t> size = to_integer(dialect, length(call_.thread(), value_));
    if (!size) call_.error({"object length is not ", rule::numbers_are_doubles(dialect) ? "a number" : "an integer"});
    return narrowed(call_.state(), *size);
  }

  [[nodiscard, gnu::noinline]] Value get_generally(std::int64_t key) const {
    if (value_.is_table() && lacks(Metamethod::index)) return value_.as_table()->get_integer(key);
    return index(call_.thread(), value_, Value::integer(key));
  }

  [[gnu::noinline]] void set_generally(std::int64_t key, Value item) const {
    // The table may grow, and so collect, while nothing else refers to the item.
    const Rooted rooted(call_.state(), item);
    if (value_.is_table() && lacks(Metamethod::new_index))
      return value_.as_table()->set_integer(call_.state(), key, item);
    set_index(call_.thread(), value_, Value::integer(key), item);
  }

  [[nodiscard, gnu::always_inline]] bool has_in_array(std::int64_t key) const {
    return value_.is_table() && value_.as_table()->is_in_array(key) && value_.as_table()->has_item(key - 1);
  }

  // Also true of one that the dialect's table library ignores.
  [[nodiscard, gnu::always_inline]] bool lacks(Metamethod metamethod) const {
    const Table* metatable = value_.as_table()->metatable;
    if (metatable == nullptr || !metatable->shape->may_have(metamethod)) return true;
    return ignores_or_lacks(*metatable, metamethod);
  }

  [[nodiscard, gnu::noinline]] bool ignores_or_lacks(const Table& metatable, Metamethod metamethod) const {
    if (metatable.get_metamethod(call_.state(), metamethod).is_nil()) return true;
    const Dialect& dialect = call_.state().dialect;
    return metamethod == Metamethod::length ? !rule::tables_have_length_metamethod(dialect)
                                            : rule::lists_are_raw(dialect);
  }

  Call call_;
  Value value_;
};

}  // namespace perigee
