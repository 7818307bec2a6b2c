// A process and its descendants, for ending them together.
//
// A process group would be simpler, but a child in a group of its own can neither read the terminal nor get its Ctrl-C.
#pragma once

#include <cstdint>
#include <vector>

namespace perigee::platform {

class ProcessTree {
 public:
  // Sends the signal to `root` unless that is 0, to the members that have been found before and still run, and to
  // whatever descends from any of these. A process whose parent ended before it was found is no member.
  void signal(int root, int number) noexcept;

  [[nodiscard]] bool has_running_member() const noexcept;

 private:
  // Ids are used again, but not with the same time.
  struct Member {
    int id;
    std::uint64_t start_time;
  };

  static bool is_running(Member member) noexcept;
  bool add_children(int root);

  std::vector<Member> members_;
};

}  // namespace perigee::platform
