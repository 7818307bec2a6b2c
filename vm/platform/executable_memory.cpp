#include "vm/platform/executable_memory.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include <cstdio>
#include <string>

namespace perigee::platform {

std::size_t system_page_size() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

std::uint8_t* map_code_pages(std::size_t size) {
  void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return start != MAP_FAILED ? static_cast<std::uint8_t*>(start) : nullptr;
}

bool make_writable(std::span<std::uint8_t> pages) {
  return mprotect(pages.data(), pages.size(), PROT_READ | PROT_WRITE) == 0;
}

bool make_executable(std::span<std::uint8_t> pages) {
  if (mprotect(pages.data(), pages.size(), PROT_READ | PROT_EXEC) != 0) return false;
  auto* start = reinterpret_cast<char*>(pages.data());
  __builtin___clear_cache(start, start + pages.size());
  return true;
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
#ifdef __x86_64__
  return static_cast<const ucontext_t*>(signal_context)->uc_mcontext.gregs[REG_RIP];
#else
  return 0;  // there is no compiled code to find it in
#endif
}

}  // namespace perigee::platform
