#include "vm/tools/debugger/expression.h"

#include <algorithm>
#include <map>

#include <utility>
#include "compiler/bytecode/proto_walk.h"
#include "vm/runtime/call.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/loading.h"
#include "vm/stdlib/chunk_loading.h"

namespace perigee::tools {
namespace {

using Bindings = std::map<std::string, Binding, std::less<>>;

// A word in a string or after a dot counts too, which only declares a variable that is not used.
Bindings bind_words(const Scope& scope, std::string_view text) {
  constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
  Bindings bindings;
  for (std::size_t start = 0, end = 0; (start = text.find_first_of(letters, end)) != std::string_view::npos;) {
    end = text.find_first_not_of(letters, start);
    const std::string_view word = text.substr(start, end - start);
    if (word == "_ENV" || bindings.contains(word)) continue;
    if (Binding binding = scope.find(word); binding.kind != Binding::Kind::global)
      bindings.emplace(word, std::move(binding));
  }
  return bindings;
}

// The main function never runs. Its second child assigns to every variable, so that the JIT takes none for a constant.
std::string wrap_in_function(const Bindings& bindings, std::string_view body) {
  std::string names = "_ENV";
  std::string assignments = "_ENV = nil";
  for (const auto& [name, binding] : bindings) {
    names += ", " + name;
    assignments += " " + name + " = nil";
  }
  // In Lua 5.1, a vararg function has a variable `arg`, which would hide the program's.
  const std::string parameters = body.find("...") != std::string_view::npos ? "(...) " : "() ";
  return "local " + names + " return function" + parameters + std::string(body) + "\nend, function() " + assignments +
         " end";
}

// A condition is evaluated at every hit, and compiling it would be most of that work.
struct CompiledTexts : Attachment {
  static constexpr std::size_t most = 64;

  std::map<std::string, Held> main_functions;
};

// Only the text's own message is free of the function around it.
bool load_in_function(Thread& running, const Bindings& bindings, std::string_view text) {
  const auto load = [&](std::string_view source) {
    return load_text(running, source, expression_chunk_name, "t") == LoadStatus::ok;
  };
  std::map<std::string, Held>& compiled = running.state.attachment<CompiledTexts>().main_functions;
  for (const std::string& body : {"return " + std::string(text), std::string(text)}) {
    const std::string source = wrap_in_function(bindings, body);
    if (const auto known = compiled.find(source); known != compiled.end()) {
      running.push(*known->second);
      return true;
    }
    if (load(source) && running.top[-1].as_closure()->function->children().size() == 2) {
      if (compiled.size() == CompiledTexts::most) compiled.clear();
      compiled.emplace(source, hold(running.state, running.top[-1]));
      return true;
    }
    running.pop();
  }
  if (!load(text)) return false;
  running.pop();
  running.push(new_string(running.state, "the text names too many variables"));
  return false;
}

bool assigns_upvalue(const Proto& function, std::string_view name) {
  bool is_assigned = false;
  for_each_function(function, [&](const Proto& proto) {
    for_each_step(proto, [&](int, const Step& step) {
      is_assigned |= step.operation == Operation::move && step.a.kind == Operand::Kind::upvalue &&
                     proto.captures[step.a.index].name == name;
    });
  });
  return is_assigned;
}

const LocalVariable* variable_in_register(const Frame& frame, int index) {
  for (const LocalVariable& local : frame.proto()->locals) {
    if (local.start_pc <= frame.proto_pc() && frame.proto_pc() < local.end_pc && index-- == 0) return &local;
  }
  return nullptr;
}

Closure* new_closure_without_upvalues(State& state, Function& function) {
  const std::size_t count = function.proto->captures.size();
  auto* closure = state.make<Closure>(Closure::size_for(count), &function, count);
  std::ranges::fill(closure->upvalues(), nullptr);
  function.has_many_closures = true;
  return closure;
}

void give_upvalue(State& state, Closure& closure, std::size_t index, Upvalue* upvalue) {
  closure.upvalues()[index] = upvalue;
  state.write_barrier(closure, upvalue);
}

// The registers that were opened for one run. A closure that outlives it keeps their last values.
class OpenedRegisters {
 public:
  OpenedRegisters() = default;
  OpenedRegisters(const OpenedRegisters&) = delete;
  OpenedRegisters& operator=(const OpenedRegisters&) = delete;

  ~OpenedRegisters() {
    for (const auto& [thread, upvalue] : opened_) {
      Upvalue** link = &thread->open_upvalues;
      while (*link != nullptr && *link != upvalue) link = &(*link)->next_open;
      if (*link == nullptr) continue;  // the run has closed that coroutine
      *link = upvalue->next_open;
      upvalue->closed = *upvalue->location;
      upvalue->location = &upvalue->closed;
      thread->state.write_barrier(*upvalue, upvalue->closed);
    }
  }

  Upvalue* open(Thread& thread, Value* slot) {
    for (Upvalue* upvalue = thread.open_upvalues; upvalue != nullptr; upvalue = upvalue->next_open) {
      if (upvalue->location == slot) return upvalue;
    }
    opened_.reserve(opened_.size() + 1);
    Upvalue* upvalue = thread.capture(thread.state, slot);
    thread.state.write_barrier(thread);
    return opened_.emplace_back(&thread, upvalue).second;
  }

 private:
  std::vector<std::pair<Thread*, Upvalue*>> opened_;
};

}  // namespace

std::optional<Expression> Expression::compile(Thread& running, const Scope& scope, std::string_view text) {
  State& state = running.state;
  const Bindings bindings = bind_words(scope, text);
  std::vector<Held> constants;  // loading may collect
  for (const auto& [name, binding] : bindings) {
    if (binding.kind == Binding::Kind::constant) constants.push_back(hold(state, binding.value));
  }
  if (!load_in_function(running, bindings, text)) return std::nullopt;

  Function& main = *running.top[-1].as_closure()->function;
  Function& function = main.children()[0] != nullptr ? *main.children()[0] : *load_child(state, main, 0);
  Expression expression;
  expression.function_ = hold(state, new_closure_without_upvalues(state, function));
  running.pop();
  for (std::size_t index = 0; index < function.proto->captures.size(); ++index) {
    const std::string_view name = *function.proto->captures[index].name;
    const bool is_environment = std::cmp_less(index, hidden_capture_count(state.dialect));
    const Binding binding = is_environment   ? scope.environment()
                            : name == "_ENV" ? scope.find(name)
                                             : bindings.find(name)->second;
    const std::string problem = expression.bind(state, index, binding);
    if (problem.empty()) continue;
    running.push(new_string(state, problem));
    return std::nullopt;
  }
  return expression;
}

std::string Expression::bind(State& state, std::size_t index, const Binding& binding) {
  Closure& closure = *function_->as_closure();
  const std::string_view name = *closure.function->proto->captures[index].name;
  const bool is_assigned = assigns_upvalue(*closure.function->proto, name);
  switch (binding.kind) {
    case Binding::Kind::global: return "_ENV is declared global here";
    case Binding::Kind::unavailable: return binding.reason;
    case Binding::Kind::upvalue:
      give_upvalue(state, closure, index, binding.upvalue);
      // This tells the JIT that the variable may change behind the back of the program's code.
      if (const int number = static_cast<int>(index) + 1 - hidden_capture_count(state.dialect); is_assigned)
        join_upvalues(state, closure, number, closure, number);
      break;
    case Binding::Kind::constant: {
      if (is_assigned) return "'" + std::string(name) + "' is a constant, and cannot be assigned";
      const Rooted value(state, binding.value);
      auto* upvalue = state.make<Upvalue>(sizeof(Upvalue));
      upvalue->closed = binding.value;
      state.write_barrier(*upvalue, binding.value);
      give_upvalue(state, closure, index, upvalue);
      break;
    }
    case Binding::Kind::local: {
      const Frame& frame = *binding.frame;
      registers_.push_back({index, hold(state, &frame.thread()), frame.base_index(), hold(state, frame.function()),
                            variable_in_register(frame, binding.index), binding.index, is_assigned});
      break;
    }
  }
  return {};
}

Expression Expression::of_field(State& state, Value table, Value key) {
  const Builtin read = [](Call call) {
    const std::span<const Value> field = call.function().upvalues();
    return call.result(field[0].as_table()->get(field[1]));
  };
  NativeFunction* function = new_native_function(state, read, 2);
  function->upvalues()[0] = table;
  function->upvalues()[1] = key;
  Expression expression;
  expression.function_ = hold(state, function);
  return expression;
}

std::optional<Frame> Expression::frame_of(const Register& local) {
  Thread& thread = *local.thread->as_thread();
  const std::optional<Frame> frame = is_error(thread.status) ? std::nullopt : Frame::at_base(thread, local.base);
  return frame && frame->function().is_identical(*local.function) ? frame : std::nullopt;
}

bool Expression::exists(const Register& local) {
  const std::optional<Frame> frame = frame_of(local);
  return frame && variable_in_register(*frame, local.index) == local.variable;
}

bool Expression::is_in_scope() const { return std::ranges::all_of(registers_, exists); }

void Expression::follow_iterations() {
  for (Register& local : registers_) {
    if (local.variable != nullptr)
      local.loops = ControlFlow(*local.function->as_closure()->function->proto).loops_around(*local.variable);
  }
}

bool Expression::has_expired() const {
  return std::ranges::any_of(registers_, [](const Register& local) {
    const std::optional<Frame> frame = frame_of(local);
    return !frame || (!exists(local) && !local.loops.contains(frame->proto_pc()));
  });
}

bool Expression::names_local_of(const Frame& frame) const {
  return std::ranges::any_of(registers_, [&](const Register& local) {
    return local.thread->as_thread() == &frame.thread() && local.base == frame.base_index();
  });
}

std::optional<int> Expression::run(Thread& running, const Frame* frame) const {
  State& state = running.state;
  OpenedRegisters opened;
  Rooted function(state, *function_);
  if (!registers_.empty()) {
    Closure* closure = new_closure_without_upvalues(state, *function_->as_closure()->function);
    std::ranges::copy(function_->as_closure()->upvalues(), closure->upvalues().begin());
    function.value = closure;
    for (const Register& local : registers_) {
      Thread& thread = *local.thread->as_thread();
      Value* slot = thread.stack + local.base + local.index;
      // Compiled code that waits in that call must read the register afresh.
      if (local.is_assigned) set_local(*Frame::at_base(thread, local.base), local.index + 1, *slot);
      give_upvalue(state, *closure, local.upvalue, opened.open(thread, slot));
    }
  }
  running.push(function.value);
  const bool has_varargs = frame != nullptr && frame->proto() != nullptr;
  const int count = has_varargs ? static_cast<int>(varargs_of(frame->base()).size()) : 0;
  for (int index = 0; index < count; ++index) running.push(varargs_of(frame->base())[index]);
  return call_unhooked(running, count);
}

std::optional<int> evaluate(Thread& running, const Scope& scope, std::string_view text) {
  const std::optional<Expression> expression = Expression::compile(running, scope, text);
  return expression ? expression->run(running, &scope.frame()) : std::nullopt;
}

std::optional<int> call_unhooked(Thread& running, int argument_count) {
  const std::uint32_t first = running.index_of(running.top) - argument_count - 1;
  const bool was_in_hook = std::exchange(running.is_in_hook, true);
  const Status status = try_call(running, argument_count, {.is_protected = true});
  running.is_in_hook = was_in_hook;
  return status == Status::ok ? std::optional(static_cast<int>(running.index_of(running.top) - first)) : std::nullopt;
}

}  // namespace perigee::tools
