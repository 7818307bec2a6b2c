// What the C++ code of the calling thread has in its variables.
#pragma once

#include <functional>

namespace perigee::platform {

// Gives `visit` each word of the callers' frames and registers, as far up as an exception could travel. False if the
// frames cannot be walked.
bool read_native_stack(const std::function<void(const void* word)>& visit);

}  // namespace perigee::platform
