#include "vm/modules/process/command.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>

#include "vm/modules/process/pipes.h"
#include "vm/platform/conventions.h"
#include "vm/platform/system/files.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/io/file_handle.h"
#include "vm/stdlib/io/stream.h"
#include "vm/stdlib/library.h"

namespace perigee::modules {
namespace {

std::int64_t count_words(Call call) {
  const Table* table = call.table(1);
  std::int64_t count = 0;
  while (!table->get_integer(count + 1).is_nil()) ++count;
  call.check(count > 0, 1, "the name of a program expected as item 1");
  return count;
}

Options command_options(Call call, Command::Use use, std::int64_t count) {
  if (use == Command::Use::run) {
    return {call, 1, {"clear_env", "cwd", "env", "stderr", "stdin", "stdout", "timeout"}, count};
  }
  return {call, 1, {"clear_env", "cwd", "detach", "env", "stderr", "stdin", "stdout", "timeout"}, count};
}

// Windows tells no capitals from small letters.
bool is_same_variable(std::string_view left, std::string_view right) {
  const auto folded = [](char byte) {
    return platform::is_windows && byte >= 'a' && byte <= 'z' ? byte + 'A' - 'a' : byte;
  };
  return std::ranges::equal(left, right, {}, folded, folded);
}

std::string_view name_of_variable(const char* variable) { return {variable, std::strcspn(variable, "=")}; }

bool has_variable(const Table& variables, std::string_view name) {
  KeyValue entry;
  for (std::size_t position = 0; variables.next(position, entry);) {
    if (entry.key.is_string() && is_same_variable(entry.key.as_string()->view(), name)) return true;
  }
  return false;
}

// Null if there is none.
const char* search_path_among(char* const* variables) {
  constexpr std::string_view start = "PATH=";
  while (*variables != nullptr && !is_same_variable(std::string_view(*variables).substr(0, start.size()), start))
    ++variables;
  return *variables != nullptr ? *variables + start.size() : nullptr;
}

}  // namespace

void TextList::add(Message pieces) {
  append_message(bytes_, pieces);
  bytes_.push_back('\0');
}

char* const* TextList::finish() {
  for (char* text = bytes_.begin(); text != bytes_.end(); text += std::strlen(text) + 1) pointers_.push_back(text);
  pointers_.push_back(nullptr);
  return pointers_.data();
}

Command::Command(Call call, Use use) : call_(call), arguments_(call.state().outside), variables_(call.state().outside) {
  const std::int64_t count = count_words(call);
  const Options options = command_options(call, use, count);
  read_arguments(count);
  read_variables(options);
  launch.is_detached = options.flag("detach");
  if (const Value seconds = options.of_type("timeout", Type::number); !seconds.is_nil()) timeout = seconds.as_number();
  if (std::isnan(timeout)) options.reject("timeout", "a number of seconds");
  open_input(options, use);
  open_output(options, Child::output, "stdout");
  open_output(options, Child::errors, "stderr");
  read_folder(options);

  const char* search_path = search_path_among(launch.variables);
  if (search_path == nullptr) search_path = search_path_among(platform::own_variables());
  program_ = platform::find_program(bounded_path(launch.arguments[0]), search_path, launch.folder);
  launch.program = program_.c_str();

  // The child may read a file that the program has written, or write after it.
  Stream(call.state(), stdout).flush();
  std::fflush(nullptr);
  poll_interrupt(call.thread());  // for SIGPIPE
}

void Command::read_arguments(std::int64_t count) {
  for (std::int64_t index = 1; index <= count; ++index) {
    const Value word = call_.table(1)->get_integer(index);
    if (!word.is_string() && !word.is_number()) {
      call_.argument_error(1, {"item ", index, " is a ", type_name(word.type()), ", not a string"});
    }
    NumeralBuffer digits;
    const std::string_view text = text_of(word, digits, call_.state().dialect);
    arguments_.add({without_zero(call_, 1, text, FixedText<32>().append("item ").append_number(index).view())});
  }
  launch.arguments = arguments_.finish();
}

void Command::read_variables(const Options& options) {
  State& state = call_.state();
  const Value given = options.of_type("env", Type::table);
  const Table* changes = given.is_table() ? given.as_table() : nullptr;
  if (!options.flag("clear_env")) {
    for (char* const* each = platform::own_variables(); *each != nullptr; ++each) {
      if (changes == nullptr || !has_variable(*changes, name_of_variable(*each))) variables_.add({*each});
    }
  }
  KeyValue entry;
  for (std::size_t position = 0; changes != nullptr && changes->next(position, entry);) {
    const std::string_view name = entry.key.is_string() ? entry.key.as_string()->view() : "";
    if (name.empty() || name.find('=') != std::string_view::npos) options.reject("env", "a table from names to values");
    without_zero(call_, 1, name, "the name of a variable");
    if (!entry.value.is_truthy()) continue;
    if (!entry.value.is_string() && !entry.value.is_number()) {
      call_.argument_error(1, {"variable '", name, "' must be a string or false"});
    }
    NumeralBuffer digits;
    variables_.add({name, '=', without_zero(call_, 1, text_of(entry.value, digits, state.dialect), "a variable")});
  }
  launch.variables = variables_.finish();
}

// The system would not say whether it is the folder or the program that is missing.
void Command::read_folder(const Options& options) {
  const Value folder = options.of_type("cwd", Type::string);
  if (folder.is_nil()) return;
  folder_ = bounded_path(without_zero(call_, 1, folder.as_string()->view(), "option 'cwd'"));
  if (!platform::find_status(folder_.empty() ? folder_ : folder_ + "/.", platform::Links::follow)) {
    platform::fail(folder_);
  }
  launch.folder = folder_.c_str();
}

bool Command::open_stream(std::size_t stream, Value choice) {
  if (const FileHandle* handle = as_file_handle(call_.state(), choice)) {
    if (handle->is_closed(call_.state())) call_.argument_error(1, "attempt to use a closed file");
    launch.streams[stream] = stream == Child::input ? platform::OpenFile::of_input_stream(handle->file)
                                                    : platform::OpenFile::of_stream(handle->file);
  } else if (!choice.is_boolean()) {
    return false;
  } else if (choice.is_truthy()) {
    platform::Pipe pipe = stream == Child::input ? platform::Pipe::to_child() : platform::Pipe::from_child();
    our_ends[stream] = std::move(pipe.ours);
    launch.streams[stream] = std::move(pipe.theirs);
  } else {
    launch.streams[stream] = platform::OpenFile::null_device();
  }
  return true;
}

void Command::open_input(const Options& options, Use use) {
  Value choice = options["stdin"];
  if (const std::optional<PipeOfChild> source = find_pipe(call_, choice); source && !source->is_input) {
    if (source->pipe.is_closed || !source->pipe.unread().empty()) {
      options.reject("stdin", "a pipe that is open, and from a child that has not been read or waited for");
    }
    const platform::OpenFile& file = source->pipe.file;
    launch.streams[Child::input] = file.is_open() ? file.duplicate() : platform::OpenFile::null_device();
    source_pipe = choice;
    return;
  }
  if (use == Use::run && choice.tag == Tag::true_value) options.reject("stdin", "a string, a file or false");
  if (use == Use::run && choice.is_string()) {
    input = choice.as_string()->view();
    choice = Value::boolean(true);
  }
  if (choice.is_nil()) choice = Value::boolean(use == Use::start && !launch.is_detached);
  if (!open_stream(Child::input, choice)) {
    options.reject("stdin", use == Use::run ? "a string, a file or false" : "a file or a boolean");
  }
}

void Command::open_output(const Options& options, std::size_t stream, std::string_view name) {
  const Value choice = options[name];
  if (stream == Child::errors && choice.is_string() && choice.as_string()->view() == "stdout") {
    launch.streams[stream] = launch.streams[Child::output].duplicate();
  } else if (!open_stream(stream, choice.is_nil() ? Value::boolean(!launch.is_detached) : choice)) {
    options.reject(name, stream == Child::errors ? "a file, a boolean or \"stdout\"" : "a file or a boolean");
  }
}

void Command::hand_over(Child& child) {
  launch.streams = {};
  if (const std::optional<PipeOfChild> source = find_pipe(call_, source_pipe)) {
    source->pipe.close();
    child.join_pipeline_of(source->child);
  }
}

}  // namespace perigee::modules
