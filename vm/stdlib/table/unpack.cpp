#include "vm/stdlib/table/unpack.h"

#include <utility>

#include "compiler/bytecode/arithmetic.h"
#include "vm/stdlib/table/list.h"

namespace perigee {

Outcome table_unpack(Call call) {
  const List list(call, 1, {});
  const std::int64_t first = int_argument_or(call, 2, 1);
  const std::int64_t last = call.is_given(3) ? int_argument(call, 3) : list.size();
  if (first > last) return call.result();
  const auto others = static_cast<std::uint64_t>(wrapping_subtract(last, first));
  if (others >= Thread::largest_stack_size || !call.make_room(others + 1)) call.error("too many results to unpack");

  const int count = static_cast<int>(others) + 1;
  if (const Table* table = list.plain_array(first, last)) {
    Value* results = std::exchange(call.thread().top, call.thread().top + count);
    for (int offset = 0; offset < count; ++offset) results[offset] = table->item(first - 1 + offset);
  } else {
    for (int offset = 0; offset < count; ++offset) call.push(list.get(first + offset));
  }
  return Outcome::results(count);
}

}  // namespace perigee
