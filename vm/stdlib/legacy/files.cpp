// File handles that C modules of Lua 5.1 make.
#include <utility>

#include "vm/runtime/environments.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/legacy/legacy.h"

namespace perigee::legacy {

Outcome close_foreign_file(Call call, std::FILE*& file) {
  Thread& thread = call.thread();
  const Value close = get_field(thread, environment_of(call.state(), call.slot(1)), "__close");
  // A module that means a regular file borrows the environment of io.open, in which ours has no such function.
  if (!close.is_function()) return file_result(call, file == nullptr || std::fclose(std::exchange(file, nullptr)) == 0);
  const std::uint32_t results = thread.index_of(thread.top);
  call.push(close);
  call.push(call.slot(1));
  call_function(thread, 1);
  return Outcome::results(static_cast<int>(thread.index_of(thread.top) - results));
}

}  // namespace perigee::legacy
