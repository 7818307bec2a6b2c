// Preloaded into `lua`, this serves malloc from the address in PERIGEE_TEST_HEAP. Compiled code has the addresses of
// objects as constants, so it takes other ways for those that fit 24, 31 or 32 bits, and where the heap lies is
// otherwise up to the kernel. The C library serves what does not fit.
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <utility>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* __libc_realloc(void* block, std::size_t size);
extern "C" void __libc_free(void* block);
// NOLINTEND(readability-identifier-naming)

namespace {

class PlacedHeap {
 public:
  // Null if there is no room.
  void* allocate(std::size_t size) {
    const std::scoped_lock lock(mutex_);
    if (start_ == nullptr) map();
    if (size > size_) return nullptr;
    const std::size_t size_class = std::bit_width(size + sizeof(Header) - 1);
    Header*& free = free_lists_[size_class];
    if (free != nullptr) return std::exchange(free, free->next) + 1;
    const std::size_t taken = std::size_t{1} << size_class;
    if (taken > size_ - used_) return nullptr;
    return new (start_ + std::exchange(used_, used_ + taken)) Header{size_class, nullptr} + 1;
  }

  void release(void* block) {
    const std::scoped_lock lock(mutex_);
    Header& header = header_of(block);
    header.next = std::exchange(free_lists_[header.size_class], &header);
  }

  [[nodiscard]] bool owns(const void* block) const {
    return reinterpret_cast<std::uintptr_t>(block) - reinterpret_cast<std::uintptr_t>(start_) < size_;
  }
  static std::size_t size_of(void* block) { return (std::size_t{1} << header_of(block).size_class) - sizeof(Header); }

 private:
  struct Header {
    std::size_t size_class;
    Header* next;
  };

  static Header& header_of(void* block) { return static_cast<Header*>(block)[-1]; }

  // An executable that is not position-independent leaves less room below itself.
  void map() {
    const char* setting = std::getenv("PERIGEE_TEST_HEAP");
    auto* wanted = reinterpret_cast<void*>(std::strtoull(setting != nullptr ? setting : "0", nullptr, 0));
    constexpr std::size_t megabyte = std::size_t{1} << 20;
    for (size_ = 15 * megabyte; size_ != 0; size_ -= megabyte) {
      const int flags = MAP_PRIVATE | MAP_ANONYMOUS | (wanted != nullptr ? MAP_FIXED_NOREPLACE : 0);
      start_ = static_cast<std::byte*>(mmap(wanted, size_, PROT_READ | PROT_WRITE, flags, -1, 0));
      if (start_ != MAP_FAILED) return;
    }
  }

  std::mutex mutex_;
  std::byte* start_ = nullptr;
  std::size_t size_ = 0;
  std::size_t used_ = 0;
  std::array<Header*, 32> free_lists_{};
};

constinit PlacedHeap heap;

}  // namespace

extern "C" [[gnu::visibility("default")]] void* malloc(std::size_t size) noexcept {
  void* block = heap.allocate(size);
  return block != nullptr ? block : __libc_malloc(size);
}

// `lua` asks the kernel for its first pages, and turns to malloc if it gets none.
#ifdef MAP_32BIT
extern "C" [[gnu::visibility("default")]] void* mmap64(void* wanted, std::size_t size, int protection, int flags,
                                                       int file, off64_t offset) noexcept {
  if ((flags & MAP_32BIT) != 0) return MAP_FAILED;
  return reinterpret_cast<void*>(syscall(SYS_mmap, wanted, size, protection, flags, file, offset));
}
#endif

extern "C" [[gnu::visibility("default")]] void free(void* block) noexcept {
  heap.owns(block) ? heap.release(block) : __libc_free(block);
}

extern "C" [[gnu::visibility("default")]] void* realloc(void* block, std::size_t size) noexcept {
  if (block == nullptr) return malloc(size);
  if (!heap.owns(block)) return __libc_realloc(block, size);
  void* moved = malloc(size);
  if (moved == nullptr) return nullptr;
  std::memcpy(moved, block, std::min(size, PlacedHeap::size_of(block)));
  heap.release(block);
  return moved;
}
