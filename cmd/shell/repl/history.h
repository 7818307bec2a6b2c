// The file of past inputs. docs/repl.md describes its format, which every later release must read.
//
// The file only ever grows, by one write under a lock for each entry. So REPLs can share it, and a crash can damage no
// entry but the one being written.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace perigee::shell {

// After a failure, which it reports once on standard error, it leaves the file alone.
class HistoryFile {
 public:
  HistoryFile();

  // The last `count` entries, oldest first.
  std::vector<std::string> read(std::size_t count);

  void append(std::string_view entry);

 private:
  void give_up(std::string_view reason);

  std::string path_;  // empty if there is no file to use
};

}  // namespace perigee::shell
