#include "cmd/shell/bundles/shebang.h"

#include <algorithm>

#include "compiler/dialect/dialect.h"
#include "compiler/support/text_encoding.h"

namespace perigee::shell {
namespace {

// `env -S` takes quotes off.
std::vector<std::string> split_words(std::string_view line) {
  constexpr std::string_view separators = " \t'\"";
  std::vector<std::string> words;
  for (std::size_t start = 0; (start = line.find_first_not_of(separators, start)) != std::string_view::npos;) {
    start += words.emplace_back(line.substr(start, line.find_first_of(separators, start) - start)).size();
  }
  return words;
}

std::string_view command_name(std::string_view word) {
  if (word.starts_with("-S")) word.remove_prefix(2);
  return word.substr(word.rfind('/') + 1);
}

bool is_lua_command(std::string_view word) {
  return command_name(word).starts_with("lua") && word.find('=') == std::string_view::npos;
}

// Systems spell one version as lua5.3, lua-5.3 or lua53.
std::string version_in(std::string_view name) {
  if (name.starts_with(luajit_dialect.name)) return std::string(luajit_dialect.name);
  name.remove_prefix(std::string_view("lua").size());
  if (name.starts_with('-')) name.remove_prefix(1);
  if (name.empty() || name.find_first_not_of("0123456789.") != std::string_view::npos) return {};
  return name.size() == 2 ? std::string{name[0], '.', name[1]} : std::string(name);
}

}  // namespace

Shebang read_shebang(std::string_view bytes) {
  Buffer<char> storage(system_memory());
  storage.append(bytes);
  const std::string_view text = decode_text(storage);
  if (!text.starts_with("#!")) return {};
  const std::vector<std::string> words = split_words(text.substr(0, text.find_first_of("\r\n")).substr(2));
  auto word = std::ranges::find_if(words, is_lua_command);
  if (word == words.end()) return {};

  Shebang shebang;
  shebang.version = version_in(command_name(*word));
  while (++word != words.end()) {
    if (word->starts_with("--std=")) {
      shebang.version = word->substr(word->find('=') + 1);
    } else if (*word == "--std" && word + 1 != words.end()) {
      shebang.version = *++word;
    } else if (*word == "--script-path") {
      shebang.searches_script_folder = true;
    } else if (*word != "--") {
      shebang.options.push_back(*word);
    }
  }
  return shebang;
}

}  // namespace perigee::shell
