// The interface for builtins: functions of the standard library, written in C++.
//
// A builtin gets a Call, through which it reads its arguments, and returns an Outcome:
//
//     Outcome string_length(Call call) { return call.result(Value::integer(call.string(1)->length)); }
//
// Arguments are numbered from 1, stay on the stack, and so stay alive. Allocation does not collect, so new objects
// need no care (but see the emergency collection in heap.h) until the builtin calls something that can run Lua code.
// Every such function takes a Thread. Across it, keep objects on the stack or in a Rooted. An error leaves a builtin
// without running destructors: see errors.h.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "vm/object/text_buffer.h"
#include "vm/runtime/calls.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/state.h"

namespace perigee {

// What the VM does when a builtin returns. Counted values are on top of the stack.
struct Outcome {
  enum class Kind : std::int32_t { results, call, replace, yield, resume, raise };

  static constexpr Outcome results(int count) { return {Kind::results, count}; }
  // The Lua function on top takes over the builtin's frame, with its first `count` arguments.
  static constexpr Outcome replace(int count) { return {Kind::replace, count}; }
  // Thread::on_resume is set already.
  static constexpr Outcome yield(int count) { return {Kind::yield, count}; }
  // State::error is set already.
  static constexpr Outcome raise() { return {Kind::raise, 0}; }

  Kind kind;
  std::int32_t count;
};

// A Call must stay in its two registers. Once its address is taken, GCC stores the two words and copies them with one
// wide load, which stalls the processor. So the usual members are always inlined, whatever is left of the compiler's
// budget in a unity file, and they leave the rest to a copy.
class Call {
 public:
  explicit Call(Thread& running) : Call(running, static_cast<int>(running.top - running.base)) {}
  Call(Thread& running, int argument_count) : thread_(&running), count_(argument_count) {}

  [[nodiscard, gnu::always_inline]] Thread& thread() const { return *thread_; }
  [[nodiscard, gnu::always_inline]] State& state() const { return thread_->state; }
  [[nodiscard, gnu::always_inline]] NativeFunction& function() const { return *thread_->base[-1].as_native_function(); }

  // Arguments. In a continuation, these are all the values that the frame has by then.

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard, gnu::always_inline]] Value operator[](int index) const {
    return index <= count_ ? slot(index) : Value();
  }
  [[nodiscard, gnu::always_inline]] bool is_given(int index) const { return !(*this)[index].is_nil(); }
  // An argument, or a value pushed after them.
  [[nodiscard, gnu::always_inline]] Value& slot(int index) const { return thread_->base[index - 1]; }

  // These convert as Lua does, or raise "bad argument".

  [[nodiscard, gnu::always_inline]] std::int64_t integer(int index) const {
    return index <= count_ && slot(index).is_integer() ? slot(index).as_integer() : copy().convert_to_integer(index);
  }
  [[nodiscard, gnu::always_inline]] double number(int index) const {
    return index <= count_ && slot(index).is_number() ? slot(index).as_number() : copy().convert_to_float(index);
  }
  // A number is replaced by its string.
  [[nodiscard, gnu::always_inline]] String* string(int index) const {
    return index <= count_ && slot(index).is_string() ? slot(index).as_string() : copy().convert_to_string(index);
  }
  [[nodiscard, gnu::always_inline]] std::string_view text(int index) const { return string(index)->view(); }
  [[nodiscard, gnu::always_inline]] Table* table(int index) const { return of_type(index, Type::table).as_table(); }

  [[nodiscard, gnu::always_inline]] std::int64_t integer_or(int index, std::int64_t fallback) const {
    return is_given(index) ? integer(index) : fallback;
  }
  [[nodiscard, gnu::always_inline]] std::string_view text_or(int index, std::string_view fallback) const {
    return is_given(index) ? text(index) : fallback;
  }

  // Any value, even nil, but it must be there.
  [[gnu::always_inline]] Value any(int index) const {
    if (index > count_) copy().raise_argument_error(index, "value expected");
    return slot(index);
  }
  [[gnu::always_inline]] Value of_type(int index, Type type) const {
    if (index > count_ || slot(index).type() != type) copy().raise_type_error(index, type);
    return slot(index);
  }

  // The position in `options` of a string argument. An empty `fallback` makes the argument required.
  [[nodiscard]] int option(int index, std::string_view fallback, std::initializer_list<std::string_view> options) const;

  // Errors. Their messages start with the caller's position.

  [[gnu::always_inline]] void check(bool condition, int index, std::string_view problem) const {
    if (!condition) [[unlikely]]
      copy().raise_argument_error(index, problem);
  }
  [[noreturn, gnu::always_inline]] void argument_error(int index, Piece problem) const {
    argument_error(index, {problem});
  }
  [[noreturn, gnu::always_inline]] void argument_error(int index, Message problem) const {
    copy().raise_argument_error(index, problem);
  }
  // Its message.
  [[nodiscard]] String* describe_bad_argument(int index, Message problem) const;
  [[noreturn, gnu::always_inline]] void type_error(int index, std::string_view expected) const {
    copy().raise_type_error(index, expected);
  }
  [[noreturn, gnu::always_inline]] void error(Piece message) const { error({message}); }
  [[noreturn, gnu::always_inline]] void error(Message message) const { copy().raise_error(message); }

  // Results.

  [[gnu::always_inline]] void push(Value value) const { thread_->push(value); }
  [[nodiscard, gnu::always_inline]] String* new_string(std::string_view text) const {
    return perigee::new_string(state(), text);
  }

  [[nodiscard]] String* join(Message pieces) const { return join_pieces(state(), pieces); }

  template <typename... Values>
  [[nodiscard, gnu::always_inline]] Outcome result(Values... values) const {
    (push(values), ...);
    return Outcome::results(sizeof...(values));
  }

  // Whether that many more values fit on the stack. If so, there is now room for them.
  [[nodiscard, gnu::always_inline]] bool make_room(std::uint64_t slots) const {
    const bool is_there =
        slots <= stack_size_for_c && static_cast<std::ptrdiff_t>(slots) <= thread_->stack_end - thread_->top;
    return is_there || copy().reserve(slots);
  }

  // Outcomes that leave the builtin without a C++ throw or a nested run of the VM.

  [[nodiscard]] Outcome raise(Value error) const {
    state().error = {error, Status::runtime_error, false};
    return Outcome::raise();
  }

  // Calls the function under the top `argument_count` values. The callee may yield. Then the continuation in `options`
  // runs, with the results, or with the error of a protected call, in place of function and arguments.
  [[nodiscard]] Outcome call_and_continue(int argument_count, const CallOptions& options) const {
    if (thread().records.size >= State::most_pending_calls) check_pending_calls();
    record_call(thread(), argument_count, options, false);
    return {Outcome::Kind::call, argument_count};
  }

  // Yields the top `count` values. On resumption the continuation runs, with the passed values in their place; without
  // one, those values are the builtin's results. Raises an error where yielding is not possible.
  [[nodiscard]] Outcome yield(int count, Continuation continuation = {}) const;

 private:
  [[nodiscard, gnu::always_inline]] Call copy() const { return {*thread_, count_}; }

  [[noreturn]] void raise_error(Message message) const;
  [[noreturn]] void raise_argument_error(int index, Message problem) const;
  [[noreturn]] void raise_argument_error(int index, std::string_view problem) const;
  [[noreturn]] void raise_type_error(int index, std::string_view expected) const;
  [[noreturn]] void raise_type_error(int index, Type expected) const;
  [[nodiscard]] bool reserve(std::uint64_t slots) const;
  void check_pending_calls() const;
  [[nodiscard]] std::int64_t convert_to_integer(int index) const;
  [[nodiscard]] double convert_to_float(int index) const;
  [[nodiscard]] String* convert_to_string(int index) const;

  Thread* thread_;
  int count_;
};

// The continuation of `pcall` and `xpcall` when the frame's first slot is free for the verdict, and the results or the
// error follow it.
Outcome finish_protected_call(Call call, Status status, const Continuation& self);

}  // namespace perigee
