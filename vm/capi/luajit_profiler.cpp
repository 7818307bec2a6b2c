// LuaJIT's low-level profiler: a timer that has a host's function called between two instructions, and stack dumps.
#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>

#include "vm/capi/slots.h"
#include "vm/object/text_buffer.h"
#include "vm/platform/signals.h"
#include "vm/platform/timers.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/debug_info.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

// For the signal handler. As in LuaJIT, one state at a time can be profiled.
constinit std::atomic<State*> profiled_state = nullptr;
constinit std::atomic<int> unreported_samples = 0;

void count_sample(int samples, const void* /*context*/) {
  State* state = profiled_state;
  if (state == nullptr) return;
  unreported_samples += samples;
  state->interrupt();
}

class HostProfiler : public Attachment {
 public:
  ~HostProfiler() override { stop(); }

  void mark_roots(Marker& marker) override { marker.mark(last_dump); }

  void start(State& state, std::chrono::milliseconds interval, luaJIT_profile_callback callback, void* context) {
    stop();
    if (!is_attached_) {
      state.on_interrupt = [this, serve_others = state.on_interrupt](Thread& thread) {
        if (serve_others) serve_others(thread);
        report(thread);
      };
      is_attached_ = true;
    }
    State* none = nullptr;
    if (!profiled_state.compare_exchange_strong(none, &state)) return;
    callback_ = callback;
    context_ = context;
    unreported_samples = 0;
    release_ticks_ = platform::catch_profile_ticks(count_sample);
    timer_ = platform::Timer::of_thread_time(interval);
  }

  void stop() {
    if (std::exchange(callback_, nullptr) == nullptr) return;
    if (timer_) timer_->stop();
    release_ticks_();
    profiled_state = nullptr;
  }

  Value last_dump;

 private:
  // The callback may use the whole API, as a hook may. So it waits until a builtin or a hook has returned.
  void report(Thread& thread) {
    if (callback_ == nullptr || unreported_samples == 0) return;
    if (thread.is_in_hook || running_function(thread) != nullptr) {
      was_in_native_code_ = true;
      return thread.state.interrupt();
    }
    const int activity = std::exchange(was_in_native_code_, false) ? 'C' : 'I';
    const std::uint32_t top = thread.index_of(thread.top);
    thread.reserve(LUA_MINSTACK);
    thread.is_in_hook = true;
    call_back(thread, [&](lua_State* L) { callback_(context_, L, unreported_samples.exchange(0), activity); });
    thread.is_in_hook = false;
    thread.top = thread.stack + top;
  }

  luaJIT_profile_callback callback_ = nullptr;
  void* context_ = nullptr;
  std::optional<platform::Timer> timer_;
  std::function<void()> release_ticks_;
  bool is_attached_ = false;
  bool was_in_native_code_ = false;
};

void append_module(TextBuffer& text, Value function, bool keeps_folder) {
  std::string_view source = source_of(function);
  if (!source.starts_with('@') && !source.starts_with('=')) return text.append("[string]");
  source.remove_prefix(1);
  if (!keeps_folder) source.remove_prefix(source.find_last_of("/\\") + 1);
  text.append(source);
}

// For 'f', 'F' or 'l'.
void append_frame(TextBuffer& text, const Frame& frame, char letter, bool keeps_folder) {
  const Proto* proto = frame.proto();
  const std::optional<VariableName> name = letter != 'l' ? call_name(frame) : std::nullopt;
  if (proto != nullptr && (!name || letter == 'F')) {
    append_module(text, frame.function(), keeps_folder);
    text.append(':');
  }
  if (name) return text.append(name->name);
  if (proto != nullptr) return append_message(text, {letter == 'l' ? frame.line() : proto->line_defined});
  std::array<char, 24> address{};
  std::snprintf(address.data(), address.size(), "@%p", frame.function().as_native_function()->foreign);
  text.append(frame.function().as_native_function()->is_c_function ? address.data() : "[builtin]");
}

String* dump_stack(Thread& thread, std::string_view format, int depth) {
  std::vector<Frame> frames;
  const std::int64_t limit = std::abs(std::int64_t{depth});
  for (auto frame = Frame::newest(thread); frame && std::ssize(frames) < limit; frame = frame->caller())
    frames.push_back(*frame);
  if (depth < 0) std::ranges::reverse(frames);

  TextBuffer text(thread.state);
  bool keeps_folder = false;
  for (const Frame& frame : frames) {
    for (const char letter : &frame == &frames.back() ? format.substr(0, format.find('Z')) : format) {
      if (letter == 'p') {
        keeps_folder = true;
      } else if (letter == 'f' || letter == 'F' || letter == 'l') {
        append_frame(text, frame, letter, keeps_folder);
      } else if (letter != 'Z') {
        text.append(letter);
      }
    }
  }
  return new_string(thread.state, text.view());
}

}  // namespace

// Every sample has its line, so of the mode only the interval matters.
void luaJIT_profile_start(lua_State* L, const char* mode, luaJIT_profile_callback callback, void* context) {
  Thread& thread = thread_of(L);
  const char* interval = std::strchr(mode, 'i');
  const long milliseconds =
      interval != nullptr ? std::clamp(std::strtol(interval + 1, nullptr, 10), 1L, 3'600'000L) : 10;
  if (callback == nullptr) return;
  guarded(thread, [&] {
    thread.state.attachment<HostProfiler>().start(thread.state, std::chrono::milliseconds(milliseconds), callback,
                                                  context);
  });
}

void luaJIT_profile_stop(lua_State* L) {
  Thread& thread = thread_of(L);
  guarded(thread, [&] { thread.state.attachment<HostProfiler>().stop(); });
}

const char* luaJIT_profile_dumpstack(lua_State* L, const char* format, int depth, std::size_t* length) {
  Thread& thread = thread_of(L);
  return guarded(thread, [&] {
    const Unwinding unwinding(thread.state);
    auto& profiler = thread.state.attachment<HostProfiler>();
    String* dump = dump_stack(thread, format, depth);
    profiler.last_dump = dump;
    thread.state.retain(profiler.last_dump);
    *length = dump->length;
    return dump->data;
  });
}
