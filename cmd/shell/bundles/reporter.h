// How the making of a bundle tells the user of what the result will lack.
#pragma once

#include <functional>
#include <string>

namespace perigee::shell {

// The message follows the program's name, and is no reason to fail.
using Reporter = std::function<void(const std::string& message)>;

}  // namespace perigee::shell
