#include "vm/tools/profiler/profiler.h"

#include <fcntl.h>
#include <unistd.h>

#include <functional>
#include <utility>

#include "vm/tools/output_file.h"
#include "vm/tools/profiler/allocation_sampler.h"
#include "vm/tools/profiler/function_names.h"
#include "vm/tools/profiler/output.h"
#include "vm/tools/profiler/time_sampler.h"

namespace perigee::tools {
namespace {

std::unique_ptr<Sampler> make_sampler(State& state, Measure measure) {
  if (measure == Measure::time) return std::make_unique<TimeSampler>(state);
  return std::make_unique<AllocationSampler>(state);
}

}  // namespace

Profiler::Profiler(State& state, Measure measure, std::string path, std::string_view title)
    : state_(state),
      path_(std::move(path)),
      title_(printable(title)),
      process_(getpid()),
      sampler_(make_sampler(state, measure)),
      profile_(measure) {}

Complaint Profiler::start() {
  if (!path_.empty()) {
    file_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file_ < 0) return cannot("open " + path_);
  }
  state_.on_interrupt = [this, serve_others = std::move(state_.on_interrupt)](Thread& thread) {
    sampler_->charge(thread, profile_);
    serve_others(thread);
  };
  state_.profiler.number_place = std::bind_front(&Profile::number_place, &profile_);
  return sampler_->start();
}

Complaint Profiler::finish(int /*exit_status*/) {
  // A child that a C module has forked leaves the report to its parent.
  if (std::exchange(is_finished_, true) || getpid() != process_) return {};
  profile_.charge_root(sampler_->stop());
  const std::string text = profile_format_for(path_)(profile_, title_);
  if (path_.empty()) return write_all(STDERR_FILENO, text) ? Complaint() : cannot("write the profile");
  return replace_contents(file_, text) ? Complaint() : cannot("write " + path_);
}

}  // namespace perigee::tools
