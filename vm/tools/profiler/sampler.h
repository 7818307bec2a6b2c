// A source of samples. It notes them as they fall due, and interrupts the state. They are charged to calls when the
// state serves that interrupt, since only then can its frames be walked.
#pragma once

#include "vm/tools/profiler/profile.h"
#include "vm/tools/tool.h"

namespace perigee::tools {

class Sampler {
 public:
  Sampler() = default;
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;
  virtual ~Sampler() = default;

  [[nodiscard]] virtual Complaint start() = 0;
  virtual void charge(Thread& thread, Profile& profile) = 0;
  // Gives the weight that has not been charged.
  virtual Weight stop() = 0;
};

}  // namespace perigee::tools
