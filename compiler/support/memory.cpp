#include "compiler/support/memory.h"

#include <cstdlib>
#include <new>

namespace perigee {
namespace {

class SystemMemory final : public Memory {
 public:
  void* resize(void* block, std::size_t /*old_size*/, std::size_t new_size) override {
    void* resized = block == nullptr ? std::malloc(new_size) : std::realloc(block, new_size);
    if (resized == nullptr) throw std::bad_alloc();
    return resized;
  }

  void release(void* block, std::size_t /*size*/) noexcept override { std::free(block); }
};

}  // namespace

Memory& system_memory() {
  static constinit SystemMemory memory;
  return memory;
}

}  // namespace perigee
