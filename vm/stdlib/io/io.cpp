// The io library's functions and the methods of its files.
#include <algorithm>
#include <array>
#include <cctype>
#include <cstring>
#include <string>

#include "compiler/bytecode/numerals.h"
#include "compiler/dialect/errors.h"
#include "compiler/dialect/numbers.h"
#include "compiler/dialect/syntax.h"
#include "vm/object/byte_buffer.h"
#include "vm/platform/conventions.h"
#include "vm/platform/memory_files.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/carried_files.h"
#include "vm/stdlib/descriptors.h"
#include "vm/stdlib/host.h"
#include "vm/stdlib/io/file_handle.h"
#include "vm/stdlib/io/reading.h"
#include "vm/stdlib/io/stream.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/rules/io.h"

namespace perigee {
namespace {

// Opening.

// Pushes a handle for the file that `open` gives. False if that fails, with errno set.
template <typename Open>
bool push_opened(Call call, CFunction close, Open open) {
  FileHandle& handle = push_file_handle(call);
  std::FILE* file = nullptr;
  if (!open_descriptor(call.thread(), [&] { return (file = open()) != nullptr; })) return false;
  handle = {file, close};
  note_file_opened(call.state());
  return true;
}

std::FILE* open_carried(const CarriedFile& file, std::string_view mode) {
  // A write that went to the disk would never be read back.
  if (!mode.starts_with('r') || mode.find('+') != std::string_view::npos) {
    errno = file.is_folder ? EISDIR : EROFS;
    return nullptr;
  }
  if (file.is_folder) return platform::open_some_folder();
  std::FILE* stream = platform::open_bytes_for_reading(file.bytes);
  if (stream != nullptr) platform::set_binary(stream, mode.find('b') != std::string_view::npos);
  return stream;
}

bool push_opened_file(Call call, const char* path, const char* mode) {
  const CarriedFile* carried = call.state().attachment<CarriedFiles>().find(path);
  return push_opened(call, close_regular_file,
                     [&] { return carried != nullptr ? open_carried(*carried, mode) : std::fopen(path, mode); });
}

Value open_or_raise(Call call, const char* path, const char* mode) {
  if (!push_opened_file(call, path, mode)) {
    const char* reason = std::strerror(errno);
    poll_interrupt(call.thread());
    if (rule::open_failure_blames_argument(call.state().dialect)) call.argument_error(1, {path, ": ", reason});
    call.error({"cannot open file '", path, "' (", reason, ")"});
  }
  return call.thread().top[-1];
}

bool is_file_mode(const Dialect& dialect, std::string_view mode) {
  if (!rule::checks_file_mode(dialect)) return true;
  if (mode.find_first_of("rwa") != 0) return false;
  mode.remove_prefix(mode.substr(1).starts_with('+') ? 2 : 1);
  return mode.find_first_not_of('b') == std::string_view::npos &&
         (mode.size() <= 1 || rule::file_mode_may_repeat_b(dialect));
}

Outcome io_open(Call call) {
  const char* path = c_text(call, 1);
  const char* mode = c_text_or(call, 2, "r");
  call.check(is_file_mode(call.state().dialect, mode), 2, "invalid mode");
  return push_opened_file(call, path, mode) ? Outcome::results(1) : failure_result(call, path);
}

Outcome io_popen(Call call) {
  const char* command = c_text(call, 1);
  const char* mode = c_text_or(call, 2, "r");
  std::string_view direction = mode;
  if (platform::is_windows && (direction.ends_with('b') || direction.ends_with('t'))) direction.remove_suffix(1);
  const bool is_plain_mode = direction == "r" || direction == "w";
  call.check(is_plain_mode || !rule::checks_pipe_mode(call.state().dialect), 2, "invalid mode");
  Stream(call.state(), stdout).flush();
  std::fflush(nullptr);
  poll_interrupt(call.thread());  // for SIGPIPE
  const bool is_open = push_opened(call, close_process_pipe, [&] { return popen(command, mode); });
  return is_open ? Outcome::results(1) : failure_result(call, command);
}

Outcome io_tmpfile(Call call) {
  return push_opened(call, close_regular_file, platform::open_temporary_stream) ? Outcome::results(1)
                                                                                : failure_result(call);
}

// Writing.

std::string_view written_number(const Dialect& dialect, Value number, NumeralBuffer& buffer) {
  std::string_view text = text_of(number, buffer, dialect);
  if (number.is_integer() || rule::numbers_are_doubles(dialect) || rule::writes_like_tostring(dialect)) return text;
  const bool is_whole = text.ends_with('0') && std::isdigit(text[text.size() - 2]) == 0;
  if (is_whole) text.remove_suffix(2);
  return text;
}

Outcome failed_write(Call call, std::size_t written) {
  const Outcome failure = failure_result(call);
  if (!rule::writes_like_tostring(call.state().dialect)) return failure;
  call.push(Value::integer(static_cast<std::int64_t>(written)));
  return Outcome::results(failure.count + 1);
}

Outcome write_arguments(Call call, Value handle, std::FILE* file, int first) {
  Stream stream(call.state(), file);
  NumeralBuffer buffer;
  std::size_t total = 0;
  for (int index = first; index <= call.count(); ++index) {
    const Value value = call.slot(index);
    const ByteBuffer* bytes = as_byte_buffer(value);
    const std::string_view text = value.is_number()  ? written_number(call.state().dialect, value, buffer)
                                  : bytes != nullptr ? bytes->view()
                                                     : call.text(index);
    if (!stream.write(text)) return failed_write(call, total + stream.last_written());
    total += text.size();
  }
  return call.result(rule::write_gives_file(call.state().dialect) ? handle : Value::boolean(true));
}

// Methods.

Outcome file_close(Call call) {
  file_argument(call);
  return close_handle(call);
}

// For __gc and __close, whose results nobody sees.
Outcome file_release(Call call) {
  FileHandle& handle = handle_argument(call);
  if (handle.is_closed(call.state())) return call.result();
  if (!is_closed_by(call, close_regular_file)) {
    close_handle(call);
    return call.result();
  }
  note_file_closed(call.state());
  if (std::fclose(std::exchange(handle, {}).file) != 0) {
    const int error = errno;
    call.state().attachment<Host>().note_lost_output({error, false});
  }
  return call.result();
}

Outcome file_flush(Call call) { return file_result(call, Stream(call.state(), file_argument(call)).flush()); }

Outcome file_lines(Call call) {
  file_argument(call);
  push_line_iterator(call, call.slot(1), false);
  return Outcome::results(1);
}

Outcome file_read(Call call) { return read_formats(call, file_argument(call), 2); }

Outcome file_write(Call call) { return write_arguments(call, call[1], file_argument(call), 2); }

Outcome file_seek(Call call) {
  constexpr std::array origins{SEEK_SET, SEEK_CUR, SEEK_END};
  std::FILE* file = file_argument(call);
  const int origin = origins[call.option(2, "cur", {"set", "cur", "end"})];
  const std::int64_t offset = call.integer_or(3, 0);
  if (call.is_given(3) && rule::seek_checks_offset(call.state().dialect)) {
    call.check(static_cast<double>(offset) == call.number(3), 3, "not an integer in proper range");
  }
  if (fseeko(file, offset, origin) != 0) return failure_result(call);
  return call.result(number_from(call.state().dialect, std::int64_t{ftello(file)}));
}

Outcome file_setvbuf(Call call) {
  constexpr std::array modes{_IONBF, _IOFBF, _IOLBF};
  std::FILE* file = file_argument(call);
  const int mode = modes[call.option(2, {}, {"no", "full", "line"})];
  return file_result(call, std::setvbuf(file, nullptr, mode, call.integer_or(3, BUFSIZ)) == 0);
}

Outcome file_tostring(Call call) {
  const FileHandle& handle = handle_argument(call);
  if (handle.is_closed(call.state())) return call.result(call.new_string("file (closed)"));
  std::array<char, 32> text;
  std::snprintf(text.data(), text.size(), "file (%p)", static_cast<void*>(handle.file));
  return call.result(call.new_string(text.data()));
}

// The default files.

struct DefaultFile {
  Value handle;
  std::FILE* file;
};

DefaultFile default_file(Call call, IoEntry entry) {
  const Value value = get_io_entry(call.state(), entry);
  const FileHandle* handle = as_file_handle(call.state(), value);
  if (handle == nullptr || handle->is_closed(call.state())) {
    call.error({rule::default_file_adjective(call.state().dialect), entry == IoEntry::input ? " input" : " output",
                " file is closed"});
  }
  return {value, handle->file};
}

Outcome select_default_file(Call call, IoEntry entry, const char* mode) {
  if (call[1].is_string() || call[1].is_number()) {
    set_io_entry(call.state(), entry, open_or_raise(call, c_text(call, 1), mode));
  } else if (call.is_given(1)) {
    file_argument(call);
    set_io_entry(call.state(), entry, call.slot(1));
  }
  return call.result(get_io_entry(call.state(), entry));
}

Outcome io_input(Call call) { return select_default_file(call, IoEntry::input, "r"); }

Outcome io_output(Call call) { return select_default_file(call, IoEntry::output, "w"); }

Outcome io_close(Call call) {
  if (call.count() == 0) call.push(get_io_entry(call.state(), IoEntry::output));
  return file_close(Call(call.thread()));
}

Outcome io_flush(Call call) {
  return file_result(call, Stream(call.state(), default_file(call, IoEntry::output).file).flush());
}

Outcome io_read(Call call) { return read_formats(call, default_file(call, IoEntry::input).file, 1); }

Outcome io_write(Call call) {
  const DefaultFile output = default_file(call, IoEntry::output);
  return write_arguments(call, output.handle, output.file, 1);
}

Outcome io_lines(Call call) {
  if (!call.is_given(1)) {
    if (call.count() == 0) call.push(Value());
    call.slot(1) = get_io_entry(call.state(), IoEntry::input);
    return file_lines(Call(call.thread()));
  }
  const Value handle = open_or_raise(call, c_text(call, 1), "r");
  push_line_iterator(call, handle, true);
  if (!rule::has_close_variables(call.state().dialect)) return Outcome::results(1);
  return call.result(call.thread().pop(), Value(), Value(), handle);
}

Outcome io_type(Call call) {
  const FileHandle* handle = as_file_handle(call.state(), call.any(1));
  if (handle == nullptr) return call.result(Value());
  return call.result(call.new_string(handle->is_closed(call.state()) ? "closed file" : "file"));
}

constexpr auto io_functions = std::to_array<LibraryFunction>({
    {"close", io_close},
    {"flush", io_flush},
    {"input", io_input},
    {"lines", io_lines},
    {"open", io_open},
    {"output", io_output},
    {"popen", io_popen},
    {"read", io_read},
    {"tmpfile", io_tmpfile},
    {"type", io_type},
    {"write", io_write},
});

constexpr auto file_methods = std::to_array<LibraryFunction>({
    {"close", file_close},
    {"flush", file_flush},
    {"lines", file_lines},
    {"read", file_read},
    {"seek", file_seek},
    {"setvbuf", file_setvbuf},
    {"write", file_write},
});

constexpr auto file_metamethods = std::to_array<LibraryFunction>({
    {"__gc", file_release},
    {"__tostring", file_tostring},
});

// Handles that exist already keep their metatable when the library is opened again.
void register_file_metatable(Call call) {
  State& state = call.state();
  if (get_io_entry(state, IoEntry::metatable).is_table()) return;
  Table* metatable = push_library(call, file_metamethods, 3);
  if (rule::has_type_names(state.dialect)) set_named(state, metatable, "__name", call.new_string("FILE*"));
  if (rule::has_close_variables(state.dialect))
    set_named(state, metatable, "__close", get_named(state, metatable, "__gc"));
  if (rule::keeps_file_methods_apart(state.dialect)) {
    set_named(state, metatable, "__index", push_library(call, file_methods));
  } else {
    add_functions(state, metatable, file_methods);
    set_named(state, metatable, "__index", metatable);
  }
  set_io_entry(state, IoEntry::metatable, metatable);
}

}  // namespace

Outcome open_io(Call call) {
  State& state = call.state();
  register_file_metatable(call);
  Table* library = push_standard_library(call, "io", io_functions, 3);
  const auto add_standard_file = [&](std::string_view name, std::FILE* file) {
    push_file_handle(call) = {file, keep_standard_file_open};
    set_named(state, library, name, call.thread().top[-1]);
    return call.thread().pop();
  };
  set_io_entry(state, IoEntry::input, add_standard_file("stdin", stdin));
  set_io_entry(state, IoEntry::output, add_standard_file("stdout", stdout));
  add_standard_file("stderr", stderr);
  return Outcome::results(1);
}

}  // namespace perigee
