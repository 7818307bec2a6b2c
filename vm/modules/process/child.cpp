#include "vm/modules/process/child.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "vm/modules/system_calls.h"
#include "vm/platform/system/clocks.h"

namespace perigee::modules {
namespace {

// The system keeps a child that has ended until we ask for its status, which for a detached one may be never.
struct DetachedProcesses : Attachment {
  std::vector<std::shared_ptr<platform::Process>> running;
};

std::shared_ptr<platform::Process> start_process(State& state, const platform::Launch& launch) {
  auto& running = state.attachment<DetachedProcesses>().running;
  std::erase_if(running, [](const auto& each) { return each->has_ended(); });
  if (launch.is_detached) running.reserve(running.size() + 1);
  auto process = std::make_shared<platform::Process>(launch);
  if (launch.is_detached) running.push_back(process);
  return process;
}

}  // namespace

void ChildPipe::receive() {
  if (taken_ != 0 && taken_ >= bytes_.size() / 2) {
    std::memmove(bytes_.data(), bytes_.data() + taken_, bytes_.size() - taken_);
    bytes_.truncate(bytes_.size() - std::exchange(taken_, 0));
  }
  const std::size_t size = bytes_.size();
  const std::size_t block_size = std::clamp<std::size_t>(size, 4096, 65536);
  const std::span<char> room(bytes_.extend(block_size), block_size);
  bytes_.truncate(size);
  const std::size_t count = file.read(room, [] {});
  bytes_.extend(count);
  if (count == 0) file = {};
}

void ChildPipe::close() noexcept {
  file = {};
  is_closed = true;
  bytes_.release();
  taken_ = 0;
}

Child::Child(State& state, const platform::Launch& launch, std::array<platform::OpenFile, 3>& ends, double timeout)
    : Resource(state),
      pipes{ChildPipe(state.outside, std::move(ends[input])), ChildPipe(state.outside, std::move(ends[output])),
            ChildPipe(state.outside, std::move(ends[errors]))},
      process(start_process(state, launch)),
      deadline_(platform::monotonic_time() + timeout) {}

Child::~Child() {
  release();
  Child* previous = this;
  while (previous->next_in_pipeline_ != this) previous = previous->next_in_pipeline_;
  previous->next_in_pipeline_ = next_in_pipeline_;
}

void Child::join_pipeline_of(Child& source) { next_in_pipeline_ = std::exchange(source.next_in_pipeline_, this); }

bool Child::write(Thread& thread, std::string_view bytes) {
  platform::OpenFile& file = pipes[input].file;
  while (file.is_open() && file.offer(bytes)) {
    if (bytes.empty()) return true;
    wait_once(thread, Goal::room_for_input);
  }
  file = {};
  return false;
}

bool Child::await_more(Thread& thread, const ChildPipe& pipe) {
  const std::size_t size = pipe.unread().size();
  while (pipe.unread().size() == size && pipe.file.is_open()) wait_once(thread, Goal::output);
  return pipe.unread().size() > size;
}

bool Child::await_end(Thread& thread, double seconds) {
  const double until = platform::monotonic_time() + seconds;
  while (!process->has_ended()) {
    wait_once(thread, Goal::end, until);
    if (platform::monotonic_time() >= until) break;
  }
  return process->has_ended();
}

void Child::wait_once(Thread& thread, Goal goal, double until) {
  poll_interrupt(thread);
  std::vector<Child*> pipeline{this};
  while (pipeline.back()->next_in_pipeline_ != this) pipeline.push_back(pipeline.back()->next_in_pipeline_);

  std::vector<platform::AwaitedFile> awaited;
  for (Child* child : pipeline) {
    awaited.push_back({&child->pipes[output].file});
    awaited.push_back({&child->pipes[errors].file});
    until = std::min(until, child->deadline_);
  }
  if (goal == Goal::room_for_input) awaited.push_back({&pipes[input].file, true});
  if (goal == Goal::end) awaited.push_back({&process->end_event()});
  constexpr double pause_between_questions = 0.005;
  const double longest = goal == Goal::end && !process->end_event().is_open() ? pause_between_questions : longest_wait;
  platform::await_files(awaited, std::min(until - platform::monotonic_time(), longest));

  const platform::AwaitedFile* next = awaited.data();
  for (Child* child : pipeline) {
    for (const std::size_t stream : {output, errors}) {
      if (next++->is_ready) child->pipes[stream].receive();
    }
    if (platform::monotonic_time() >= child->deadline_) child->enforce_time_limit();
  }
}

// A child that has ended in time is not late, unless something that it left behind still holds a pipe.
void Child::enforce_time_limit() {
  has_timed_out_ |= !process->has_ended();
  process->stop();
  pipes[input].file = {};
  for (const std::size_t stream : {output, errors}) {
    constexpr std::size_t largest_pipe = std::size_t{1} << 20;
    ChildPipe& pipe = pipes[stream];
    for (const std::size_t most = pipe.unread().size() + largest_pipe; pipe.unread().size() <= most;) {
      platform::AwaitedFile rest{&pipe.file};
      platform::await_files({&rest, 1}, 0);
      if (!rest.is_ready) break;
      pipe.receive();
    }
    has_timed_out_ |= pipe.file.is_open();
    pipe.file = {};
  }
  deadline_ = never;
}

// The signal comes before the end of the input, or the child could take a part of its input for the whole.
void Child::begin_release() noexcept {
  if (!process->is_detached()) process->ask_to_stop();
  pipes[input].close();
}

void Child::release() noexcept {
  begin_release();
  if (!process->is_detached()) process->stop();
  for (ChildPipe& pipe : pipes) pipe.close();
  deadline_ = never;
}

}  // namespace perigee::modules
