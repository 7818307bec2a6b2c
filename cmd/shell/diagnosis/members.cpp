#include "cmd/shell/diagnosis/members.h"

#include <algorithm>
#include <vector>

#include "cmd/shell/diagnostics/words.h"
#include "compiler/dialect/tokens.h"
#include "vm/runtime/metatables.h"

namespace perigee::shell {
namespace {

// The tables that indexing would search, in order.
std::vector<const Table*> index_chain(const State& state, Value value) {
  constexpr int longest_chain = 100;
  std::vector<const Table*> tables;
  for (int step = 0; step < longest_chain && !value.is_nil() && !value.is_function(); ++step) {
    if (value.is_table()) {
      if (std::ranges::count(tables, value.as_table()) != 0) break;
      tables.push_back(value.as_table());
    }
    value = metamethod_of(state, value, Metamethod::index);
  }
  return tables;
}

}  // namespace

Members members_of(const State& state, Value value) {
  Members members;
  for (const Table* table : index_chain(state, value)) {
    KeyValue entry;
    for (std::size_t position = 0; table->next(position, entry);) {
      const std::string_view key = entry.key.is_string() ? entry.key.as_string()->view() : "";
      if (is_name(key) || (key == "goto" && !rule::has_goto(state.dialect))) members.emplace(key, entry.value);
    }
  }
  return members;
}

Value find_member(const State& state, Value value, Value key) {
  if (key.is_nil()) return {};
  for (const Table* table : index_chain(state, value)) {
    if (const Value member = table->get(key); !member.is_nil()) return member;
  }
  return {};
}

}  // namespace perigee::shell
