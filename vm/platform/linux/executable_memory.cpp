#include "vm/platform/executable_memory.h"

#include <fcntl.h>
#include <linux/membarrier.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <bit>
#include <cstdio>
#include <string>
#include <utility>

#include "vm/platform/c_library.h"

namespace perigee::platform {

namespace {

constexpr std::size_t area_size = std::size_t{4} << 30;

// The areas start halfway to the stack. Nothing else goes there, and the address is another in each process.
std::uint8_t* area_for(std::size_t size) {
  const std::uintptr_t first = getauxval(AT_RANDOM) / 2 / smallest_code_region * smallest_code_region;
  return reinterpret_cast<std::uint8_t*>(first + std::countr_zero(size / smallest_code_region) * area_size);
}

bool is_mapped(std::uint8_t* page) {
  unsigned char is_resident = 0;
  return mincore(page, 1, &is_resident) == 0;
}

// A free place that is the first or follows a region, or null. States share nothing, so only the kernel knows.
std::uint8_t* find_place(std::size_t size) {
  std::uint8_t* area = area_for(size);
  if (!is_mapped(area)) return area;
  std::size_t taken = 0;
  std::size_t free = size;
  while (free != area_size && is_mapped(area + free)) taken = std::exchange(free, 2 * free);
  while (free - taken != size) {
    const std::size_t middle = taken + (free - taken) / 2;
    (is_mapped(area + middle) ? taken : free) = middle;
  }
  return free != area_size ? area + free : nullptr;
}

}  // namespace

std::size_t system_page_size() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

// Another thread may take the place first. A system that ignores the wish gets its way in the end.
std::uint8_t* map_code_pages(std::size_t size) {
  constexpr int most_tries = 8;
  for (int tries = 1;; ++tries) {
    std::uint8_t* place = find_place(size);
    if (place == nullptr) return nullptr;
    void* start = mmap(place, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return nullptr;
    if (start == place || tries == most_tries) {
      madvise(start, size, MADV_NOHUGEPAGE);  // most of a region is never touched
      return static_cast<std::uint8_t*>(start);
    }
    munmap(start, size);
  }
}

bool make_writable(std::span<std::uint8_t> pages) {
  return mprotect(pages.data(), pages.size(), PROT_READ | PROT_WRITE) == 0;
}

bool make_executable(std::span<std::uint8_t> pages) {
  return mprotect(pages.data(), pages.size(), PROT_READ | PROT_EXEC) == 0;
}

// arm64 keeps the caches of instructions and data apart. The builtin cleans the one and invalidates the other for all
// cores, and then empties this core's pipeline. A host may hand the state to a thread that is running on another core,
// which needs that last step as well.
void publish_code(std::span<std::uint8_t> code) {
  auto* start = reinterpret_cast<char*>(code.data());
  __builtin___clear_cache(start, start + code.size());
#ifdef __aarch64__
  const auto membarrier = [](int command) { return syscall(SYS_membarrier, command, 0, 0) == 0; };
  if (may_have_other_threads() && !membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE) &&
      membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE)) {
    membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE);
  }
#endif
}

void name_for_perf(std::span<const std::uint8_t> code, std::string_view name) {
  const std::string path = "/tmp/perf-" + std::to_string(getpid()) + ".map";
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0644);
  if (file < 0) return;
  dprintf(file, "%zx %zx %.*s\n", reinterpret_cast<std::size_t>(code.data()), code.size(),
          static_cast<int>(name.size()), name.data());
  close(file);
}

std::uintptr_t interrupted_address([[maybe_unused]] const void* signal_context) {
#if defined(__x86_64__)
  return static_cast<const ucontext_t*>(signal_context)->uc_mcontext.gregs[REG_RIP];
#elif defined(__aarch64__)
  return static_cast<const ucontext_t*>(signal_context)->uc_mcontext.pc;
#else
  return 0;  // there is no compiled code to find it in
#endif
}

}  // namespace perigee::platform
