// The messages of the Debug Adapter Protocol, on what were standard input and output.
//
// Any thread may send. A thread of its own passes on the program's output, so the program never waits for a request.
#pragma once

#include <array>
#include <functional>
#include <mutex>
#include <optional>
#include <string>

#include "cmd/shell/debugger/json.h"
#include "vm/platform/standard_streams.h"

namespace perigee::shell {

struct DapRequest {
  int sequence = 0;
  std::string command = {};
  Json arguments = {};
};

// It lasts as long as the process.
class DapConnection {
 public:
  // `last_sequence` is that of the last message which the client has had.
  DapConnection(platform::CapturedStreams streams, int last_sequence);

  // Waits for the next request, and refuses any message that is none. Nothing once the client has gone.
  std::optional<DapRequest> receive();

  // A null body is left out: some clients reject an empty one where the protocol has none.
  void respond(const DapRequest& request, Json body = {});
  void refuse(const DapRequest& request, const std::string& message);
  // Responds with what `handle` gives, or with the Refusal that it throws.
  void answer(const DapRequest& request, const std::function<Json()>& handle);
  // It follows all that has reached the program's standard streams.
  void send_event(const char* name, Json body = {});
  void tell_user(const std::string& message);
  // Sends what the program has written. Unless that is final, the start of an unfinished character waits for its rest.
  void pass_on_output(bool is_final = false);

  // No other thread sends for as long as the result lasts.
  [[nodiscard]] std::unique_lock<std::recursive_mutex> exclusively() { return std::unique_lock(sending_); }
  // These two need that.
  [[nodiscard]] int last_sequence() const { return last_sequence_; }
  void give_back_streams() const { streams_.give_back(); }

 private:
  // Nothing at the end of the input.
  std::optional<std::string> receive_content();
  void send(Json message);

  platform::CapturedStreams streams_;
  std::recursive_mutex sending_;
  int last_sequence_;
  std::array<std::string, platform::CapturedStreams::output_count> unfinished_;  // the start of a character
};

}  // namespace perigee::shell
