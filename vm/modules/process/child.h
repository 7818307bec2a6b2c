// A child process and our ends of its pipes.
//
// Whatever waits for a child also takes in what it and the others of its pipeline write. So no child blocks on a full
// pipe while we wait for something else of it, and no order of calls can deadlock on one.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <string_view>

#include "compiler/support/buffer.h"
#include "vm/modules/resources.h"
#include "vm/platform/system/processes.h"

namespace perigee::modules {

inline constexpr double never = std::numeric_limits<double>::infinity();

// Our end of one of a child's streams.
class ChildPipe {
 public:
  ChildPipe(Memory& memory, platform::OpenFile end)
      : file(std::move(end)), is_closed(!file.is_open()), bytes_(memory) {}

  // What has come from the child, and has not been taken.
  [[nodiscard]] std::string_view unread() const {
    return bytes_.empty() ? "" : std::string_view(bytes_.data() + taken_, bytes_.size() - taken_);
  }
  void take(std::size_t count) { taken_ += count; }
  // The file is ready.
  void receive();
  void close() noexcept;

  platform::OpenFile file;  // closed as soon as the child's end is
  bool is_closed;           // for the program

 private:
  Buffer<char> bytes_;
  std::size_t taken_ = 0;
};

// Whatever fails throws SystemError.
class Child final : public Resource {
 public:
  // Indexes of `pipes`.
  static constexpr std::size_t input = 0;
  static constexpr std::size_t output = 1;
  static constexpr std::size_t errors = 2;

  // A wait that lasts beyond `timeout` seconds from now stops the child.
  Child(State& state, const platform::Launch& launch, std::array<platform::OpenFile, 3>& ends, double timeout);
  ~Child() override;

  // For a new child that reads what `source` writes.
  void join_pipeline_of(Child& source);

  // Writes all of it. False if the child has closed its input.
  bool write(Thread& thread, std::string_view bytes);
  // Waits until more is unread. False at the end.
  bool await_more(Thread& thread, const ChildPipe& pipe);
  // False if the child still runs after that long.
  bool await_end(Thread& thread, double seconds);

  [[nodiscard]] bool has_timed_out() const { return has_timed_out_; }

  void begin_release() noexcept override;
  // Stops the child, unless it is detached, and closes the pipes.
  void release() noexcept override;

  std::array<ChildPipe, 3> pipes;
  const std::shared_ptr<platform::Process> process;

 private:
  enum class Goal : std::uint8_t { output, room_for_input, end };

  void wait_once(Thread& thread, Goal goal, double until = never);
  void enforce_time_limit();

  Child* next_in_pipeline_ = this;  // they form a ring
  double deadline_;
  bool has_timed_out_ = false;
};

}  // namespace perigee::modules
