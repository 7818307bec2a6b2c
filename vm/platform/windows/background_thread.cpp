#include "vm/platform/background_thread.h"

#include <process.h>

#include <bit>
#include <cerrno>
#include <system_error>
#include <utility>

#include "vm/platform/windows/win32.h"

namespace perigee::platform {

bool has_second_core() {
  DWORD_PTR of_process = 0;
  DWORD_PTR of_system = 0;
  return GetProcessAffinityMask(GetCurrentProcess(), &of_process, &of_system) != 0 && !std::has_single_bit(of_process);
}

// Windows delivers Ctrl-C on a thread of its own, so there is nothing to block.
BackgroundThread::BackgroundThread(std::function<void()> work) : work_(std::move(work)) {
  const auto run = [](void* self) -> unsigned {
    static_cast<BackgroundThread*>(self)->work_();
    return 0;
  };
  constexpr unsigned stack_size = 8U << 20;
  handle_ = _beginthreadex(nullptr, stack_size, run, this, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (handle_ == 0) throw std::system_error(errno, std::generic_category());
}

BackgroundThread::~BackgroundThread() {
  WaitForSingleObject(reinterpret_cast<HANDLE>(handle_), INFINITE);
  CloseHandle(reinterpret_cast<HANDLE>(handle_));
}

// There is no `fork`.
bool BackgroundThread::is_lost() const { return false; }
NoFork::NoFork() = default;
NoFork::~NoFork() {}  // NOLINT(modernize-use-equals-default): other systems need the destructor

}  // namespace perigee::platform
