// The files that an output is made of, so that it can be kept from taking the place of one.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>

namespace perigee::shell {

// Each function takes standard_stream as a path, and throws Failure.
class Inputs {
 public:
  void add(const std::string& path);
  // Adds the file too.
  std::string read(const std::string& path);

  // Fails if `path` leads to an input, by whatever name or link.
  void check_output(const std::string& path) const;

 private:
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::string> names_;
};

}  // namespace perigee::shell
