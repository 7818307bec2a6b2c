// A lua_Alloc with a limit, as hosts write them.
#pragma once

#include <climits>
#include <cstdint>
#include <cstdlib>

namespace api_test {

struct Budget {
  static void* allocate(void* context, void* block, std::size_t old_size, std::size_t new_size) {
    auto& budget = *static_cast<Budget*>(context);
    const std::size_t held = block != nullptr ? old_size : 0;
    if (new_size > held && (budget.used - held + new_size > budget.limit || budget.grants-- <= 0)) return nullptr;
    budget.used += new_size - held;
    if (new_size != 0) return std::realloc(block, new_size);
    std::free(block);
    return nullptr;
  }

  std::size_t limit = SIZE_MAX;
  long grants = LONG_MAX;
  std::size_t used = 0;
};

}  // namespace api_test
