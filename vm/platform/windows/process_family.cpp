#include "vm/platform/process_family.h"

#include <array>
#include <cstdlib>

#include "vm/platform/windows/child_process.h"

namespace perigee::platform {
namespace {

HANDLE family_job() {
  static HANDLE job = new_job_for(GetCurrentProcess()).release();
  return job;
}

struct JobMembers {
  DWORD total;
  DWORD count;
  std::array<ULONG_PTR, 1024> ids;
};

}  // namespace

void found_process_family() { family_job(); }

// Ending the job would end this process too. A member may start another meanwhile, so this looks again.
void end_process_family() {
  constexpr int most_rounds = 100;
  constexpr DWORD time_to_end = 100;
  for (int round = 0; round < most_rounds; ++round) {
    JobMembers members{};
    QueryInformationJobObject(family_job(), JobObjectBasicProcessIdList, &members, sizeof members, nullptr);
    bool has_ended_one = false;
    for (DWORD index = 0; index < members.count; ++index) {
      const auto id = static_cast<DWORD>(members.ids[index]);
      const OwnedHandle member(id != GetCurrentProcessId() ? OpenProcess(PROCESS_TERMINATE | SYNCHRONIZE, FALSE, id)
                                                           : nullptr);
      if (member == nullptr || TerminateProcess(member.get(), EXIT_FAILURE) == 0) continue;
      WaitForSingleObject(member.get(), time_to_end);
      has_ended_one = true;
    }
    if (!has_ended_one) return;
  }
}

}  // namespace perigee::platform
