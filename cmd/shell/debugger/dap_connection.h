// The messages of the Debug Adapter Protocol, on what were standard input and output.
//
// A thread of its own reads the client's requests and the program's output, so neither can block the other. The
// program's standard streams are pipes to it, and its input is empty.
#pragma once

#include <pthread.h>

#include <array>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>

namespace perigee::shell {

using Json = nlohmann::json;

// Why a request is refused.
struct DapRefusal {
  std::string message;
};

// It lasts as long as the process, and ends that when the client disconnects.
class DapConnection {
 public:
  // Null, with errno set, on failure.
  static DapConnection* open();

  // A request has a `command` and `arguments`.
  Json wait_for_request();
  std::optional<Json> take_request();
  // From here on, each request interrupts the calling thread with this signal.
  void announce_requests(int signal);

  void respond(const Json& request, Json body = Json::object());
  void refuse(const Json& request, const std::string& message);
  // It follows all that the program has written.
  void send_event(const std::string& name, Json body = Json::object());

 private:
  struct Output {
    const char* category;
    int pipe = -1;
    std::string unfinished = {};  // the start of a character
  };

  DapConnection() = default;

  [[noreturn]] void serve();
  void read_messages();
  void accept(std::string_view text);
  void send(Json message);
  void pass_on_output();

  int input_ = -1;
  int output_ = -1;
  std::array<Output, 2> streams_{{{"stdout"}, {"stderr"}}};
  std::string unread_;
  std::size_t bytes_to_skip_ = 0;  // of a message that is too large

  std::recursive_mutex sending_;
  int last_sequence_ = 0;

  std::mutex receiving_;
  std::condition_variable has_request_;
  std::deque<Json> requests_;
  pthread_t listener_{};
  int signal_ = 0;
};

}  // namespace perigee::shell
