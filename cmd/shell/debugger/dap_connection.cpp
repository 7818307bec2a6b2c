#include "cmd/shell/debugger/dap_connection.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <bit>
#include <charconv>
#include <csignal>
#include <cstdio>
#include <thread>

#include "cmd/shell/diagnostics/words.h"
#include "vm/tools/output_file.h"

namespace perigee::shell {
namespace {

constexpr std::size_t largest_message = std::size_t{16} << 20;
constexpr std::size_t largest_header = 4096;
constexpr int deepest_message = 64;
constexpr std::size_t piece_size = 65536;

// How many bytes at the end start a UTF-8 character and do not finish it.
std::size_t unfinished_size(std::string_view text) {
  for (std::size_t size = 1; size <= std::min<std::size_t>(3, text.size()); ++size) {
    const std::size_t needed = std::countl_one(static_cast<unsigned char>(text[text.size() - size]));
    if (needed != 1) return needed > size && needed <= 4 ? size : 0;
  }
  return 0;
}

std::optional<std::size_t> content_length(std::string_view header) {
  constexpr std::string_view name = "Content-Length:";
  const std::size_t found = header.find(name);
  if (found == std::string_view::npos) return std::nullopt;
  const std::string_view value = trim_start(header.substr(found + name.size()));
  std::size_t length = 0;
  return std::from_chars(value.data(), value.data() + value.size(), length).ec == std::errc() ? std::optional(length)
                                                                                              : std::nullopt;
}

}  // namespace

DapConnection* DapConnection::open() {
  static DapConnection* const connection = new DapConnection;
  connection->input_ = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3);
  connection->output_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3);
  const int nothing = ::open("/dev/null", O_RDONLY | O_CLOEXEC);
  if (connection->input_ < 0 || connection->output_ < 0 || nothing < 0 || dup2(nothing, STDIN_FILENO) < 0)
    return nullptr;
  close(nothing);
  for (int stream = STDOUT_FILENO; Output & output : connection->streams_) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0 || fcntl(ends[0], F_SETFL, O_NONBLOCK) != 0 || dup2(ends[1], stream++) < 0)
      return nullptr;
    output.pipe = ends[0];  // the other end stays open too, so that this one never ends
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);

  // Signals are for the program's thread.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  std::thread([] { connection->serve(); }).detach();
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return connection;
}

void DapConnection::serve() {
  std::array<pollfd, 3> sources{{{input_, POLLIN, 0}, {streams_[0].pipe, POLLIN, 0}, {streams_[1].pipe, POLLIN, 0}}};
  std::string piece(piece_size, '\0');
  while (true) {
    if (poll(sources.data(), sources.size(), -1) < 0) continue;
    pass_on_output();
    if (sources[0].revents == 0) continue;
    const ssize_t size = read(input_, piece.data(), piece.size());
    if (size < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (size <= 0) std::_Exit(EXIT_SUCCESS);
    unread_.append(piece.data(), size);
    read_messages();
  }
}

void DapConnection::read_messages() {
  constexpr std::string_view header_end = "\r\n\r\n";
  while (true) {
    const std::size_t skipped = std::min(bytes_to_skip_, unread_.size());
    unread_.erase(0, skipped);
    bytes_to_skip_ -= skipped;
    const std::size_t end = unread_.find(header_end);
    if (end == std::string::npos) {
      if (unread_.size() <= largest_header) return;
      unread_.erase(0, unread_.size() - largest_header / 2);
      return refuse({}, "a message has no header");
    }
    const std::size_t start = end + header_end.size();
    const std::optional<std::size_t> length = content_length(std::string_view(unread_).substr(0, end));
    if (!length || *length > largest_message) {
      refuse({}, length ? "a message is larger than 16 MB" : "a message has no Content-Length");
      unread_.erase(0, start);
      bytes_to_skip_ = length.value_or(0);
      continue;
    }
    if (unread_.size() - start < *length) return;
    accept(std::string_view(unread_).substr(start, *length));
    unread_.erase(0, start + *length);
  }
}

void DapConnection::accept(std::string_view text) {
  // Copying and writing a value are recursive.
  bool is_too_deep = false;
  const auto limit_depth = [&](int depth, Json::parse_event_t, const Json&) {
    return !(is_too_deep |= depth > deepest_message);
  };
  Json request = Json::parse(text, limit_depth, false);
  if (is_too_deep || !request.is_object())
    return refuse({}, is_too_deep ? "a message is nested too deeply" : "a message is not a JSON object");
  if (request["arguments"].is_null()) request["arguments"] = Json::object();
  if (!request["command"].is_string() || !request["arguments"].is_object())
    return refuse(request, "a message is not a request");

  // The program may be blocked, and so cannot be asked.
  if (request["command"] == "disconnect") {
    respond(request);
    std::_Exit(EXIT_SUCCESS);
  }
  const std::scoped_lock lock(receiving_);
  requests_.push_back(std::move(request));
  has_request_.notify_one();
  if (signal_ != 0) pthread_kill(listener_, signal_);
}

Json DapConnection::wait_for_request() {
  {
    std::unique_lock lock(receiving_);
    has_request_.wait(lock, [this] { return !requests_.empty(); });
  }
  return *take_request();
}

std::optional<Json> DapConnection::take_request() {
  const std::scoped_lock lock(receiving_);
  if (requests_.empty()) return std::nullopt;
  std::optional<Json> request(std::in_place, std::move(requests_.front()));
  requests_.pop_front();
  return request;
}

void DapConnection::announce_requests(int signal) {
  const std::scoped_lock lock(receiving_);
  listener_ = pthread_self();
  signal_ = signal;
}

void DapConnection::respond(const Json& request, Json body) {
  send({{"type", "response"},
        {"request_seq", request.value("seq", Json(0))},
        {"command", request["command"]},
        {"success", true},
        {"body", std::move(body)}});
}

void DapConnection::refuse(const Json& request, const std::string& message) {
  const auto field = [&](const char* name, const Json& fallback) {
    return request.is_object() ? request.value(name, fallback) : fallback;
  };
  send({{"type", "response"},
        {"request_seq", field("seq", 0)},
        {"command", field("command", "")},
        {"success", false},
        {"message", message},
        {"body", Json::object()}});
}

void DapConnection::send_event(const std::string& name, Json body) {
  std::fflush(stdout);  // without the lock, which the reader of that pipe needs
  const std::scoped_lock lock(sending_);
  pass_on_output();
  send({{"type", "event"}, {"event", name}, {"body", std::move(body)}});
}

void DapConnection::send(Json message) {
  const std::scoped_lock lock(sending_);
  message["seq"] = ++last_sequence_;
  const std::string text = message.dump(-1, ' ', false, Json::error_handler_t::replace);
  if (!tools::write_all(output_, "Content-Length: " + std::to_string(text.size()) + "\r\n\r\n" + text))
    std::_Exit(EXIT_FAILURE);
}

// One read takes all that a pipe holds.
void DapConnection::pass_on_output() {
  const std::scoped_lock lock(sending_);
  for (Output& output : streams_) {
    std::string text = output.unfinished + std::string(piece_size, '\0');
    const ssize_t size = read(output.pipe, text.data() + output.unfinished.size(), piece_size);
    if (size <= 0) continue;
    text.resize(output.unfinished.size() + size);
    output.unfinished = text.substr(text.size() - unfinished_size(text));
    text.resize(text.size() - output.unfinished.size());
    send({{"type", "event"}, {"event", "output"}, {"body", {{"category", output.category}, {"output", text}}}});
  }
}

}  // namespace perigee::shell
