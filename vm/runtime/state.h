// One Lua universe: its heap, its threads, and what they share. States have nothing in common, so each can run on a
// native thread of its own. vm/vm.h builds one.
#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <memory>
#include <string_view>

#include "compiler/bytecode/proto.h"
#include "vm/gc/collector.h"
#include "vm/object/space.h"
#include "vm/object/table.h"
#include "vm/object/thread.h"
#include "vm/runtime/engine.h"
#include "vm/runtime/jit_fields.h"
#include "vm/runtime/monitor.h"

namespace perigee {

struct Catcher;
class Rooted;

namespace capi {
struct ApiState;
}

// An error on its way to the call that catches it.
struct PendingError {
  Value value;
  Status status = Status::ok;
  bool is_handled = false;  // the message handler has seen it
};

// The values that a call or return hook may inspect, by their indexes among the locals of the frame at `base`.
struct Transfer {
  const Thread* thread = nullptr;
  std::uint32_t base = 0;
  int first = 0;
  int count = 0;
};

// A handler and its arguments. The back ends' perigee_run_handlers reads these three words.
struct NextHandler {
  Handler handler = nullptr;
  Value* base = nullptr;
  Instruction* pc = nullptr;
};

// Something that a library or the host keeps with a state, and that ends with it.
class Attachment {
 public:
  virtual ~Attachment() = default;

  // At the start of each full collection. An object that it gets later needs Heap::retain.
  virtual void mark_roots(Marker& /*marker*/) {}
};

// What a dialect needs from the layers above the standard libraries. Only LuaJIT's has any: see vm/luajit/luajit.h.
struct DialectExtensions {
  // The cdata for a literal. It runs no Lua code.
  Value (*new_c_number)(State& state, const Constant& literal);
  // Follows the opening of the standard libraries.
  void (*open_libraries)(Thread& thread);
};

class State : public Space {
 public:
  static constexpr int globals_key = 2;  // in the registry

  // How deeply native code may call Lua code that calls native code, and coroutines resume each other.
  static constexpr int deepest_nesting = 200;
  // How deeply calls such as `pcall` may nest in one thread. They use no native stack.
  static constexpr std::uint32_t most_pending_calls = 5000;

  State(Allocator source, const Dialect& language, CompileFunction compiler);
  ~State();

  // The value that new chunks get as their _ENV or their environment.
  [[nodiscard]] Value globals() const {
    return thread->environment != nullptr ? thread->environment : registry->get_integer(globals_key);
  }

  // Makes `other` the running thread.
  void switch_to(Thread& other) {
    write_barrier(*thread);
    thread = &other;
    stack_limit = other.stack_end;
    if (other.hook.mask != hook_mask) [[unlikely]]
      update_hooks();
  }

  // After the running thread's hook has changed.
  void update_hooks();

  // Has `on_interrupt` called before the next instruction, or from inside a long builtin. A signal handler may call
  // this, if it runs on the state's own native thread.
  void interrupt() noexcept {
    interrupt_flags.set(InterruptFlags::Reason::interrupt, true);
    engine->update_dispatch();
  }

  // Passes a piece of a warning to `on_warning`. `continues` says that more of it follows.
  void warn(std::string_view piece, bool continues) const {
    if (on_warning) on_warning(piece, continues);
  }

  // The state's one object of type T, made at the first use. T derives from Attachment.
  template <typename T>
  T& attachment() {
    static constexpr char identity = 0;
    if (last_attachment_.first != &identity) [[unlikely]]
      find_attachment(&identity, []() -> std::unique_ptr<Attachment> { return std::make_unique<T>(); });
    return static_cast<T&>(*last_attachment_.second);
  }

  // What the interpreter and compiled code read all the time.
  Thread* thread = nullptr;      // the running one
  Value* stack_limit = nullptr;  // its stack_end
  Value* open_end = nullptr;     // the end of the arguments of the call being made, or of an open list of values
  std::array<Handler, 256> dispatch{};
  std::array<Table*, type_count> type_metatables{};
  std::array<String*, tag_count> type_names{};  // by tag
  std::array<String*, 2> number_type_names{};   // "integer" and "float"

  // Where the VM goes on when a handler returns; with no handler, it stops with `exit_status`.
  NextHandler next;
  Status exit_status = Status::ok;
  std::uint8_t hook_mask = 0;              // the running thread's, as `interrupt_flags` and `dispatch` have it
  const Thread* awaited_thread = nullptr;  // the innermost run of the VM is for a call on this thread
  Instruction* traced_pc = nullptr;        // the last instruction that a line hook has seen

  JitScratch scratch;

  const DialectExtensions* extensions = nullptr;
  String* cdata_type_name = nullptr;  // what `type` gives for a userdata with a C type
  bool has_mixed_equality = false;    // see enable_mixed_equality in operators.h
  bool is_jit_paused = false;         // by `jit.off`: nothing more is compiled

  Thread* main_thread = nullptr;
  Table* registry = nullptr;
  String* out_of_memory_message = nullptr;
  String* handler_error_message = nullptr;
  String* loaded_modules_key = nullptr;  // in the registry

  PendingError error;
  Transfer transfer;
  Thread* resume_target = nullptr;  // goes with Outcome::Kind::resume
  int native_depth = 0;
  bool is_finalizing = false;  // a finalizer is running; `collectgarbage` must then leave the collector alone
  bool is_closing = false;
  Rooted* roots = nullptr;
  Catcher* catcher = nullptr;       // null while errors must throw: see errors.h
  capi::ApiState* c_api = nullptr;  // an attachment, but every call of a C function needs it

  Collector collector;
  CompileFunction compile;  // null if the state loads binary chunks only
  std::unique_ptr<Engine> engine;

  std::function<void(std::string_view piece, bool continues)> on_warning;
  // Runs on top of the interrupted frame, like a hook. It may raise an error, but not call Lua code.
  std::function<void(Thread&)> on_interrupt;
  ProfilerHooks profiler;
  Monitor* monitor = nullptr;  // set before any code is loaded
  // Runs where the collector is about to; see vm/runtime/stress.h.
  std::function<void(Thread&)> before_collection;

 private:
  void mark_roots(Marker& marker, bool starts_cycle);
  void find_attachment(const void* identity, std::unique_ptr<Attachment> (*make)());

  std::pair<const void*, Attachment*> last_attachment_;
  std::vector<std::pair<const void*, std::unique_ptr<Attachment>>> attachments_;
};

// Keeps a value alive, while in scope, that only C++ code refers to. Anything that calls Lua code may collect.
class Rooted {
 public:
  Rooted(State& state, Value rooted) : value(rooted), previous(std::exchange(state.roots, this)), state_(state) {}
  Rooted(const Rooted&) = delete;
  Rooted& operator=(const Rooted&) = delete;
  ~Rooted() { state_.roots = previous; }

  Value value;
  Rooted* const previous;

 private:
  State& state_;
};

// C code may push 20 values onto a new thread without asking for room.
inline constexpr std::size_t stack_size_for_c = 24;

Thread* new_thread(State& state, std::size_t stack_size = Thread::initial_stack_size);
// Where functions have environments, it gets one more upvalue: see environments.h.
NativeFunction* new_native_function(State& state, Builtin builtin, std::size_t upvalue_count = 0,
                                    Intrinsic intrinsic = Intrinsic::none);

}  // namespace perigee
