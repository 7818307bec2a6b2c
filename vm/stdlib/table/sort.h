// The sorting behind table.sort. It takes O(n log n) comparisons for any input, and does the same on every run.
#pragma once

#include <cstddef>
#include <cstdint>

#include "vm/stdlib/table/list.h"

namespace perigee {

// Sorts the keys from 1 to `size` by `comparator`, or by `<` if that is nil.
void sort_list(Call call, const List& list, std::int64_t size, Value comparator);

// Sorts the first `size` items of the array by `<`, if they are all integers, all floats or all strings, and the order
// of equal ones cannot be seen. Otherwise returns false.
bool sort_uniform_array(State& state, Table& table, std::size_t size);

}  // namespace perigee
