#include "cmd/shell/debugger/dap_connection.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "cmd/shell/diagnostics/words.h"
#include "compiler/support/text_encoding.h"
#include "vm/platform/native_threads.h"
#include "vm/platform/process_family.h"

namespace perigee::shell {
namespace {

constexpr std::size_t largest_message = std::size_t{16} << 20;
constexpr std::size_t largest_header = 4096;

std::size_t content_length(std::string_view header) {
  constexpr std::string_view name = "Content-Length:";
  const std::size_t found = header.find(name);
  const std::string_view value = found != std::string_view::npos ? trim_start(header.substr(found + name.size())) : "";
  std::size_t length = 0;
  if (std::from_chars(value.data(), value.data() + value.size(), length).ec != std::errc())
    throw Refusal{"a message has no Content-Length"};
  return length;
}

Json response_to(const DapRequest& request, bool has_succeeded) {
  return Json::object({{"type", "response"},
                       {"request_seq", request.sequence},
                       {"command", request.command},
                       {"success", has_succeeded}});
}

}  // namespace

DapConnection::DapConnection(platform::CapturedStreams streams, int last_sequence)
    : streams_(streams), last_sequence_(last_sequence) {
  platform::start_quiet_thread([this] {
    while (true) {
      streams_.wait_for_output();
      pass_on_output();
    }
  });
}

// Nothing is read ahead, so that a restart loses no request.
std::optional<std::string> DapConnection::receive_content() {
  std::string header;
  while (!header.ends_with("\r\n\r\n")) {
    if (header.size() == largest_header) throw Refusal{"a message has no header"};
    header += '\0';
    if (!streams_.receive(&header.back(), 1)) return std::nullopt;
  }
  const std::size_t length = content_length(header);
  std::string content(std::min(length, largest_message), '\0');
  for (std::size_t left = length; left > 0; left -= std::min(left, content.size())) {
    if (!streams_.receive(content.data(), std::min(left, content.size()))) return std::nullopt;
  }
  if (length > largest_message) throw Refusal{"a message is larger than 16 MB"};
  return content;
}

std::optional<DapRequest> DapConnection::receive() {
  while (true) {
    DapRequest request;
    try {
      const std::optional<std::string> content = receive_content();
      if (!content) return std::nullopt;
      const Json message = Json::parse(*content);
      request.sequence = message.integer_or("seq", 0);
      request.command = message.text("command");
      request.arguments = message.members("arguments");
      return request;
    } catch (const Refusal& refusal) {
      refuse(request, refusal.message);
    }
  }
}

void DapConnection::respond(const DapRequest& request, Json body) {
  Json response = response_to(request, true);
  if (!body.is_null()) response.set("body", std::move(body));
  send(std::move(response));
}

void DapConnection::refuse(const DapRequest& request, const std::string& message) {
  send(response_to(request, false).set("message", message).set("body", Json::object()));
}

void DapConnection::answer(const DapRequest& request, const std::function<Json()>& handle) {
  try {
    respond(request, handle());
  } catch (const Refusal& refusal) {
    refuse(request, refusal.message);
  }
}

void DapConnection::send_event(const char* name, Json body) {
  Json event = Json::object({{"type", "event"}, {"event", name}});
  if (!body.is_null()) event.set("body", std::move(body));
  const std::scoped_lock lock(sending_);
  pass_on_output();
  send(std::move(event));
}

void DapConnection::tell_user(const std::string& message) {
  send_event("output", Json::object({{"category", "console"}, {"output", message + "\n"}}));
}

void DapConnection::send(Json message) {
  const std::scoped_lock lock(sending_);
  const std::string text = message.set("seq", ++last_sequence_).serialized();
  if (streams_.send("Content-Length: " + std::to_string(text.size()) + "\r\n\r\n" + text)) return;
  platform::end_process_family();
  std::_Exit(EXIT_FAILURE);
}

void DapConnection::pass_on_output(bool is_final) {
  constexpr std::array categories{"stdout", "stderr"};
  const std::scoped_lock lock(sending_);
  for (std::size_t stream = 0; stream < unfinished_.size(); ++stream) {
    std::string text = unfinished_[stream] + streams_.take_output(stream);
    unfinished_[stream] = text.substr(text.size() - (is_final ? 0 : unfinished_utf8_size(text)));
    text.resize(text.size() - unfinished_[stream].size());
    if (text.empty()) continue;
    send(Json::object({{"type", "event"},
                       {"event", "output"},
                       {"body", Json::object({{"category", categories[stream]}, {"output", text}})}}));
  }
}

}  // namespace perigee::shell
