// What ends a run of luac with exit code 1.
#pragma once

#include <string>

namespace perigee::shell {

struct Failure {
  std::string message;       // follows the program's name
  std::string advice{};      // for print_advice; often empty
  bool shows_usage = false;  // the command line is at fault
};

}  // namespace perigee::shell
