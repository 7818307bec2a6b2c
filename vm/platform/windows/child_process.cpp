#include "vm/platform/windows/child_process.h"

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cwchar>

namespace perigee::platform {
namespace {

// The system wants them in the order of their names, and each with a final zero.
std::wstring environment_block(std::vector<std::wstring> variables) {
  const auto name_size = [](const std::wstring& each) { return static_cast<int>(each.find(L'=', 1)); };
  std::ranges::sort(variables, [&](const std::wstring& left, const std::wstring& right) {
    return CompareStringOrdinal(left.c_str(), name_size(left), right.c_str(), name_size(right), TRUE) == CSTR_LESS_THAN;
  });
  std::wstring block;
  for (const std::wstring& each : variables) block.append(each).push_back(L'\0');
  block.push_back(L'\0');
  return block;
}

// Otherwise a child would inherit the files of io.open and io.popen, and the pipes of other children.
class InheritedHandles {
 public:
  explicit InheritedHandles(const std::array<HANDLE, 3>& streams) {
    HANDLE self = GetCurrentProcess();
    for (std::size_t index = 0; index < streams.size(); ++index) {
      if (streams[index] != INVALID_HANDLE_VALUE &&
          DuplicateHandle(self, streams[index], self, &copies[index], 0, TRUE, DUPLICATE_SAME_ACCESS) != 0) {
        listed_.push_back(copies[index]);
      }
    }
    SIZE_T size = 0;
    InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
    storage_.resize(size);
    InitializeProcThreadAttributeList(attributes(), 1, 0, &size);
    UpdateProcThreadAttribute(attributes(), 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, listed_.data(),
                              listed_.size() * sizeof(HANDLE), nullptr, nullptr);
  }
  InheritedHandles(const InheritedHandles&) = delete;
  InheritedHandles& operator=(const InheritedHandles&) = delete;
  ~InheritedHandles() {
    DeleteProcThreadAttributeList(attributes());
    for (HANDLE each : listed_) CloseHandle(each);
  }

  LPPROC_THREAD_ATTRIBUTE_LIST attributes() { return reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(storage_.data()); }

  std::array<HANDLE, 3> copies{};

 private:
  std::vector<HANDLE> listed_;
  std::vector<std::byte> storage_;
};

}  // namespace

ChildProcess start_suspended(ChildRequest request) {
  InheritedHandles inherited(request.streams);
  STARTUPINFOEXW startup{};
  startup.StartupInfo.cb = sizeof startup;
  startup.StartupInfo.dwFlags = STARTF_USESTDHANDLES;
  startup.StartupInfo.hStdInput = inherited.copies[0];
  startup.StartupInfo.hStdOutput = inherited.copies[1];
  startup.StartupInfo.hStdError = inherited.copies[2];
  startup.lpAttributeList = inherited.attributes();
  std::wstring environment = environment_block(std::move(request.variables));
  PROCESS_INFORMATION child{};
  const auto start = [&](DWORD flags) {
    return CreateProcessW(request.program.c_str(), request.command_line.data(), nullptr, nullptr, TRUE,
                          flags | CREATE_SUSPENDED | CREATE_UNICODE_ENVIRONMENT | EXTENDED_STARTUPINFO_PRESENT,
                          environment.data(), request.folder.empty() ? nullptr : request.folder.c_str(),
                          &startup.StartupInfo, &child) != 0;
  };
  // A job that another program has put us in may let nobody leave.
  const DWORD staying = request.flags & ~CREATE_BREAKAWAY_FROM_JOB;
  if (!start(request.flags) && (staying == request.flags || !start(staying))) {
    note_error();
    return {};
  }
  return {OwnedHandle(child.hProcess), OwnedHandle(child.hThread), static_cast<int>(child.dwProcessId)};
}

OwnedHandle new_job_for(HANDLE process, DWORD limits) {
  OwnedHandle job = owned(CreateJobObjectW(nullptr, nullptr));
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION settings{};
  settings.BasicLimitInformation.LimitFlags = limits | JOB_OBJECT_LIMIT_BREAKAWAY_OK;
  if (job == nullptr ||
      SetInformationJobObject(job.get(), JobObjectExtendedLimitInformation, &settings, sizeof settings) == 0 ||
      AssignProcessToJobObject(job.get(), process) == 0) {
    return nullptr;
  }
  return job;
}

}  // namespace perigee::platform
