#include "cmd/shell/debugger/dap_client.h"

#include <algorithm>
#include <charconv>

#include "vm/platform/paths.h"
#include "vm/tools/source_path.h"

namespace perigee::shell {
namespace {

constexpr std::string_view file_scheme = "file://";

std::string uri_of_path(std::string_view path) {
  constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-._~";
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string uri(file_scheme);
  if (!path.starts_with('/')) uri += '/';  // before a drive
  for (const char each : path) {
    const auto byte = static_cast<unsigned char>(each);
    uri += plain.find(each) != std::string_view::npos ? std::string{each}
                                                      : std::string{'%', digits[byte / 16], digits[byte % 16]};
  }
  return uri;
}

std::string path_of_uri(const std::string& uri) {
  std::string_view rest = std::string_view(uri).substr(file_scheme.size());
  if (rest.starts_with("localhost/")) rest.remove_prefix(rest.find('/'));
  if (!rest.starts_with('/')) throw Refusal{uri + " is not a file on this machine"};
  std::string path;
  while (!rest.empty()) {
    unsigned char byte = 0;
    const bool is_escape = rest[0] == '%' && rest.size() >= 3 &&
                           std::from_chars(rest.data() + 1, rest.data() + 3, byte, 16).ptr == rest.data() + 3 &&
                           byte != 0;
    path += is_escape ? static_cast<char>(byte) : rest[0];
    rest.remove_prefix(is_escape ? 3 : 1);
  }
  const bool has_drive = platform::root_length(std::string_view(path).substr(1)) > 1;
  return has_drive ? path.substr(1) : path;
}

}  // namespace

void DapClient::initialize(const Json& arguments) {
  const std::string format = arguments.text_or("pathFormat", "path");
  if (format != "path" && format != "uri") throw Refusal{"'pathFormat' must be 'path' or 'uri'"};
  uses_uris_ = format == "uri";
  first_line_ = arguments.flag_or("linesStartAt1", true) ? 1 : 0;
  first_column_ = arguments.flag_or("columnsStartAt1", true) ? 1 : 0;
  shows_types_ = arguments.flag_or("supportsVariableType", true);
}

int DapClient::line_from_client(int line) const {
  constexpr int beyond_any_file = 1 << 30;
  return std::clamp(line, first_line_, beyond_any_file) + 1 - first_line_;
}

std::string DapClient::path_from_client(const std::string& text) const {
  return uses_uris_ && text.starts_with(file_scheme) ? path_of_uri(text) : platform::with_slashes(text);
}

void DapClient::learn_spelling(const std::string& path) {
  const std::scoped_lock lock(mutex_);
  for (std::string part = path; platform::has_root(part) && part.size() > platform::root_length(part);
       part.resize(platform::folder_of(part).size())) {
    if (std::string real = tools::real_path(part); !real.empty())
      spellings_[std::move(real)] = tools::absolute_path(part);
  }
}

std::string DapClient::path_for_client(const tools::Source& source) const {
  const std::scoped_lock lock(mutex_);
  std::string path = source.spelled_path;
  if (const auto file = spellings_.find(source.path); file != spellings_.end()) {
    path = file->second;
  } else {
    for (std::size_t size = path.rfind('/'); size > 0 && size != std::string::npos; size = path.rfind('/', size - 1)) {
      const auto folder = spellings_.find(path.substr(0, size));
      if (folder == spellings_.end()) continue;
      path.replace(0, size, folder->second);
      break;
    }
  }
  if (uses_uris_) return uri_of_path(path);
  std::ranges::replace(path, '/', *platform::folder_separator);
  return path;
}

}  // namespace perigee::shell
