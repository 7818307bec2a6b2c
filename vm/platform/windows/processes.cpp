// A process cannot be asked to stop here, so TERM ends it at once, as KILL does.
#include "vm/platform/system/processes.h"

#include <cstdlib>
#include <cstring>
#include <vector>

#include "vm/platform/paths.h"
#include "vm/platform/system/files.h"
#include "vm/platform/windows/child_process.h"
#include "vm/platform/windows/command_line.h"

namespace perigee::platform {
namespace {

constexpr int kill_signal = 9;
constexpr int term_signal = 15;

// As an exit code, with the number of the signal in its lowest byte. The top bits mark an error that is not the
// system's.
constexpr DWORD ended_by_us = 0xE050'4700;

bool has_extension(std::wstring_view path, const wchar_t* extension) {
  return path.size() >= 4 && _wcsnicmp(path.data() + path.size() - 4, extension, 4) == 0;
}

// The system hands these to cmd.exe by itself, with a command line that is not quoted for that.
bool is_batch_file(std::wstring_view full_path) {
  return has_extension(full_path, L".bat") || has_extension(full_path, L".cmd");
}

std::string from_folder(const char* folder, const std::string& path) {
  return folder == nullptr || has_root(path) ? path : folder + ("/" + path);
}

ChildRequest request_for(const Launch& launch) {
  ChildRequest request{};
  // This also drops the final periods and spaces that the system would ignore, as in "run.bat.".
  request.program = full_path(from_folder(launch.folder, launch.program));
  for (char* const* each = launch.variables; *each != nullptr; ++each) request.variables.push_back(widen(*each));
  const bool is_for_cmd = is_batch_file(request.program);
  if (is_for_cmd) {
    request.command_line = widen(command_line_for_batch_file(narrow(request.program), launch.arguments));
    request.program =
        fetch_text([](wchar_t* room, DWORD size) { return GetSystemDirectoryW(room, size); }) + L"\\cmd.exe";
  } else {
    request.command_line = widen(command_line_for_program(launch.arguments));
  }
  const std::size_t longest_command_line = is_for_cmd ? 8191 : 32766;
  if (request.command_line.size() > longest_command_line) fail(launch.arguments[0], E2BIG);
  if (launch.folder != nullptr) request.folder = full_path(launch.folder);
  for (std::size_t index = 0; index < request.streams.size(); ++index)
    request.streams[index] = handle_of(launch.streams[index].descriptor());
  if (launch.is_detached) request.flags = CREATE_NO_WINDOW | CREATE_NEW_PROCESS_GROUP | CREATE_BREAKAWAY_FROM_JOB;
  return request;
}

// The name may leave out the extension. A file without one, such as a script for a Unix shell, is no program.
std::optional<std::string> program_at(const std::string& path, const char* folder) {
  const bool may_be_whole = path.find('.', name_start(path)) != std::string::npos;
  for (const std::string_view extension : {"", ".com", ".exe", ".bat", ".cmd"}) {
    std::string file = path + std::string(extension);
    if ((may_be_whole || !extension.empty()) && has_type(from_folder(folder, file), FileType::file)) return file;
  }
  return std::nullopt;
}

}  // namespace

Process::Process(const Launch& launch) : parent_(own_process_id()), is_detached_(launch.is_detached) {
  ChildProcess child = start_suspended(request_for(launch));
  if (child.process == nullptr) fail(launch.arguments[0]);
  id_ = child.id;
  job_ = new_job_for(child.process.get());
  handle_ = std::move(child.process);
  ResumeThread(child.thread.get());
}

bool Process::has_ended() noexcept {
  if (has_ended_ || WaitForSingleObject(handle_.get(), 0) != WAIT_OBJECT_0) return has_ended_;
  DWORD code = 0;
  if (GetExitCodeProcess(handle_.get(), &code) != 0) status_ = static_cast<int>(code);
  return has_ended_ = true;
}

ProcessEnd Process::end() const {
  if (!status_) fail({}, ECHILD);
  const int signal = *status_ & 0xFF;
  if (static_cast<DWORD>(*status_) == (ended_by_us | signal)) return {128 + signal, signal};
  return {*status_};
}

void Process::send_signal(int number) {
  // The system refuses for a process that is about to end.
  constexpr DWORD time_to_end = 1000;
  if (has_ended() || TerminateProcess(handle_.get(), ended_by_us | number) != 0) return;
  if (WaitForSingleObject(handle_.get(), time_to_end) != WAIT_OBJECT_0) fail({}, EACCES);
}

void Process::ask_to_stop() noexcept {
  if (has_ended()) return;
  TerminateProcess(handle_.get(), ended_by_us | term_signal);
  if (job_ != nullptr) TerminateJobObject(job_.get(), ended_by_us | term_signal);
}

void Process::stop() noexcept {
  ask_to_stop();
  // Even this wait has an end, since a process may be stuck in a driver.
  constexpr DWORD longest_wait = 10'000;
  WaitForSingleObject(handle_.get(), longest_wait);
  has_ended();
  has_ended_ = true;
}

// Unlike cmd.exe, this does not look in the working folder first.
std::string find_program(const std::string& name, const char* search_path, const char* folder) {
  const std::string_view folders = search_path != nullptr ? search_path : "";
  std::optional<std::string> found = name_start(name) != 0 ? program_at(name, folder) : std::nullopt;
  for (std::size_t start = 0; name_start(name) == 0 && !found && start < folders.size();) {
    std::string entry(folders.substr(start, folders.find(';', start) - start));
    start += entry.size() + 1;
    std::erase(entry, '"');
    if (!entry.empty()) found = program_at(entry.append("/").append(name), folder);
  }
  if (!found) fail(name, ENOENT);
  return *found;
}

std::optional<int> find_signal(std::string_view name) {
  if (name == "TERM") return term_signal;
  return name == "KILL" ? std::optional(kill_signal) : std::nullopt;
}

int own_process_id() { return static_cast<int>(GetCurrentProcessId()); }

char* const* own_variables() {
  static constexpr char* none = nullptr;
  return _environ != nullptr ? _environ : &none;
}

// An empty value removes it too.
void set_variable(const char* name, const char* value) {
  if (*name == '\0' || std::strchr(name, '=') != nullptr) fail(name, EINVAL);
  if (value == nullptr && std::getenv(name) == nullptr) return;
  if (_putenv((name + std::string("=") + (value != nullptr ? value : "")).c_str()) != 0) fail(name);
}

}  // namespace perigee::platform
