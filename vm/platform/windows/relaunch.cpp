// A process cannot turn into another program here. It starts the new run as a child instead, stops everything of its
// own, and ends with the child's status. Whoever kills it kills the child too.
#include "vm/platform/relaunch.h"

#include <cstdlib>

#include "vm/platform/own_file.h"
#include "vm/platform/signals.h"
#include "vm/platform/system/processes.h"
#include "vm/platform/windows/child_process.h"

// After the system's own header.
#include <tlhelp32.h>

namespace perigee::platform {
namespace {

constexpr const char* note_variable = "PERIGEE_RESTART";

std::vector<OwnedHandle> other_threads() {
  std::vector<OwnedHandle> threads;
  const OwnedHandle snapshot = owned(CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0));
  THREADENTRY32 entry{};
  entry.dwSize = sizeof entry;
  for (BOOL has_one = Thread32First(snapshot.get(), &entry); has_one != 0;
       has_one = Thread32Next(snapshot.get(), &entry)) {
    if (entry.th32OwnerProcessID == GetCurrentProcessId() && entry.th32ThreadID != GetCurrentThreadId())
      threads.push_back(owned(OpenThread(THREAD_ALL_ACCESS, FALSE, entry.th32ThreadID)));
  }
  return threads;
}

// The new run could neither remove nor rename a file that the old one still has open.
std::vector<HANDLE> open_disk_files() {
  constexpr int most_descriptors = 2048;
  std::vector<HANDLE> files;
  for (int descriptor = 3; descriptor < most_descriptors; ++descriptor) {
    HANDLE handle = handle_of(descriptor);
    if (handle != INVALID_HANDLE_VALUE && GetFileType(handle) == FILE_TYPE_DISK) files.push_back(handle);
  }
  return files;
}

}  // namespace

Relaunch::Relaunch() : program_(path_of_own_file()), folder_(narrow(full_path("."))) {
  if (const char* note = std::getenv(note_variable)) note_ = note;
  set_variable(note_variable, nullptr);
  for (char* const* variable = own_variables(); *variable != nullptr; ++variable) environment_.emplace_back(*variable);
}

void Relaunch::run(const std::string& note) const {
  ChildRequest request{
      full_path(program_), GetCommandLineW(), {}, widen(folder_), {handle_of(0), handle_of(1), handle_of(2)}};
  for (const std::string& variable : environment_) request.variables.push_back(widen(variable));
  request.variables.push_back(widen(note_variable + ("=" + note)));
  const ChildProcess child = start_suspended(std::move(request));
  if (child.process == nullptr) return;
  const OwnedHandle job = new_job_for(child.process.get(), JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE);
  const IgnoredControlC ignored;
  const std::vector<HANDLE> files = open_disk_files();
  const std::vector<OwnedHandle> threads = other_threads();

  // A suspended thread may hold the heap's lock, so nothing is allocated from here on.
  for (const OwnedHandle& thread : threads) {
    SuspendThread(thread.get());
    CancelSynchronousIo(thread.get());
  }
  for (HANDLE file : files) CloseHandle(file);
  ResumeThread(child.thread.get());
  WaitForSingleObject(child.process.get(), INFINITE);
  DWORD status = EXIT_FAILURE;
  GetExitCodeProcess(child.process.get(), &status);
  // What the new run has left running is to outlive it.
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION no_limits{};
  SetInformationJobObject(job.get(), JobObjectExtendedLimitInformation, &no_limits, sizeof no_limits);
  exit_at_once(static_cast<int>(status));
}

}  // namespace perigee::platform
