// Child processes, and this process's own id and variables. Whatever fails throws SystemError.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "vm/platform/system/open_file.h"
#include "vm/platform/system/process_tree.h"
#include "vm/platform/system/spawn.h"

namespace perigee::platform {

struct ProcessEnd {
  int code = 0;    // 128 more than the signal, if there is one
  int signal = 0;  // that ended it
};

class Process {
 public:
  // How long a process that has been asked to stop has for that.
  static constexpr double grace_seconds = 0.5;

  explicit Process(const Launch& launch);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() {
    if (!is_detached_) stop();
  }

  [[nodiscard]] int id() const { return id_; }
  [[nodiscard]] bool is_detached() const { return is_detached_; }

  // Does not wait.
  bool has_ended() noexcept;
  [[nodiscard]] ProcessEnd end() const;
  // Ready once the process has ended. If it is closed before that, the caller must keep asking.
  [[nodiscard]] const OpenFile& end_event() const { return end_event_; }

  void send_signal(int number);

  // These end the process and its descendants. `stop` asks if that has not been done, waits, and then kills.
  void ask_to_stop() noexcept;
  void stop() noexcept;

 private:
  [[nodiscard]] bool is_ours() const noexcept;

  int id_ = 0;
  int parent_;  // a copy of this process that a C module has forked must leave the child alone
  bool is_detached_;
  bool has_ended_ = false;
  std::optional<int> status_;
  std::optional<double> kill_time_;
  OpenFile end_event_;
  ProcessTree descendants_;
  // Windows knows a process by a handle, and its descendants by that of a job.
  std::shared_ptr<void> handle_;
  std::shared_ptr<void> job_;
};

// The path of an executable file. A name without '/' is looked for in the folders of `search_path`, which may be null.
// Relative paths start at `folder`, unless that is null.
std::string find_program(const std::string& name, const char* search_path, const char* folder);

// For a name such as "TERM".
std::optional<int> find_signal(std::string_view name);

int own_process_id();

// As "NAME=value", up to a null.
char* const* own_variables();
// A null value removes it.
void set_variable(const char* name, const char* value);

}  // namespace perigee::platform
