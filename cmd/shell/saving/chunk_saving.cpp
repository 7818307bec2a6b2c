#include "cmd/shell/saving/chunk_saving.h"

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <vector>

#include "cmd/shell/diagnostics/advice.h"
#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"
#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/listing.h"
#include "compiler/bytecode/source_file.h"

namespace perigee::shell {
namespace {

constexpr const char* saving_usage = R"(usage: %s -b[options] input output
  -l        Only list the chunk; the output is then optional.
  -s        Strip debug information (default).
  -g        Keep debug information.
  -n name   The module's name in C (default: from the input's name).
  -t type   raw, c or h (default: from the output's name).
  -e chunk  Use this text as the input.
  --        Stop handling options.
  -         Use stdin as input, or stdout as output.
)";

struct SavingRequest {
  bool lists = false;
  bool strips = true;
  std::optional<std::string> source;
  std::string module_name;
  std::string type;
  std::vector<std::string> files;  // with `source`, the first stands for that
};

SavingRequest read_saving_request(std::span<char* const> arguments) {
  SavingRequest request;
  bool takes_options = true;
  for (std::size_t next = 0; next < arguments.size();) {
    const std::string_view word = arguments[next++];
    const auto take_value = [&] {
      if (next == arguments.size()) throw Failure{"'" + std::string(word) + "' needs argument", {}, true};
      return arguments[next++];
    };
    if (!takes_options || !word.starts_with('-') || word == standard_stream) {
      request.files.emplace_back(word);
    } else if (word == "--") {
      takes_options = false;
    } else {
      for (const char letter : word.substr(next == 1 ? 2 : 1)) {
        switch (letter) {
          case 'l': request.lists = true; break;
          case 's': request.strips = true; break;
          case 'g': request.strips = false; break;
          case 'n': request.module_name = take_value(); break;
          case 't': request.type = take_value(); break;
          case 'a':
          case 'o': take_value(); break;  // a chunk is the same for every processor and system
          case 'e':
            request.source = take_value();
            request.files.emplace_back(standard_stream);
            break;
          default: throw Failure{std::string("unrecognized option '-") + letter + "' of '-b'", {}, true};
        }
      }
    }
  }
  if (request.lists && request.files.size() == 1) request.files.emplace_back(standard_stream);
  if (request.files.size() != 2) throw Failure{"'-b' needs an input and an output", {}, true};
  return request;
}

std::string output_type(const SavingRequest& request) {
  const std::string& output = request.files[1];
  const std::size_t dot = output.rfind('.');
  std::string type = !request.type.empty() ? request.type : dot != std::string::npos ? output.substr(dot + 1) : "";
  if (type == "o" || type == "obj") throw Failure{"'-b' writes no object files; write a .c file and compile that"};
  if (type == "c" || type == "h") return type;
  if (!request.type.empty() && type != "raw") throw Failure{"unknown file type '" + type + "'"};
  return "raw";
}

std::string symbol_for(const SavingRequest& request) {
  std::string name = request.module_name;
  if (name.empty() && request.files[0] != standard_stream) {
    name = request.files[0].substr(request.files[0].find_last_of("/\\") + 1);
    name = name.substr(0, name.rfind('.'));
  }
  std::ranges::replace_if(name, [](char byte) { return byte == '.' || byte == '-'; }, '_');
  const auto suits_c = [](unsigned char byte) { return std::isalnum(byte) != 0 || byte == '_'; };
  if (name.empty() || !std::ranges::all_of(name, suits_c))
    throw Failure{"the module needs a name that suits C; give it with -n"};
  return "luaJIT_BC_" + name;
}

std::string as_c_array(const std::string& symbol, std::string_view bytes, bool is_header) {
  std::string text = is_header ? "#define " + symbol + "_SIZE " + std::to_string(bytes.size()) + "\nstatic "
                               : "#ifdef __cplusplus\nextern \"C\"\n#endif\n";
  text += "const unsigned char " + symbol + "[] = {";
  for (std::size_t index = 0; index < bytes.size(); ++index)
    text.append(index % 20 == 0 ? "\n" : "")
        .append(std::to_string(static_cast<unsigned char>(bytes[index])))
        .append(",");
  return text + "\n};\n";
}

void fulfil(const SavingRequest& request) {
  const std::string& input = request.files[0];
  const std::string bytes = request.source ? *request.source : decode_source_file(read_file(input));
  const std::string name = request.source ? bytes : input == standard_stream ? "=stdin" : "@" + input;
  const LoadResult result = is_binary_chunk(bytes) ? read_chunk(bytes, name, luajit_dialect)
                                                   : compile_and_advise(bytes, name, luajit_dialect);
  if (result.chunk == nullptr) throw Failure{result.message, result.advice};
  if (request.lists) return write_file(request.files[1], list_functions(*result.chunk->main, false));
  const std::string chunk = write_chunk(*result.chunk->main, request.strips);
  const std::string type = output_type(request);
  write_file(request.files[1], type == "raw" ? chunk : as_c_array(symbol_for(request), chunk, type == "h"));
}

}  // namespace

int save_luajit_chunk(const std::string& program, std::span<char* const> arguments) {
  try {
    fulfil(read_saving_request(arguments));
    return EXIT_SUCCESS;
  } catch (const Failure& failure) {
    std::fprintf(stderr, "%s: %s\n", program.c_str(), failure.message.c_str());
    print_advice(program, failure.advice);
    if (failure.shows_usage) std::fprintf(stderr, saving_usage, program.c_str());
    return EXIT_FAILURE;
  }
}

}  // namespace perigee::shell
