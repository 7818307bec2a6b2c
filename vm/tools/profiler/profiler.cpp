#include "vm/tools/profiler/profiler.h"

#include <functional>
#include <utility>

#include "vm/platform/system/files.h"
#include "vm/platform/system/processes.h"
#include "vm/platform/system/raw_files.h"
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

// The script may have closed or changed any FILE, so the report has a descriptor. This closes it.
bool replace_contents(int file, std::string_view bytes) {
  const auto status = platform::find_status(file);
  if (!status || (status->type == platform::FileType::file && !platform::truncate_file(file, 0))) return false;
  return platform::write_all(file, bytes) && platform::close_raw_file(file);
}

}  // namespace

Profiler::Profiler(State& state, Measure measure, std::string path, std::string_view title)
    : state_(state),
      path_(std::move(path)),
      title_(printable(title)),
      process_(platform::own_process_id()),
      sampler_(make_sampler(state, measure)),
      profile_(measure) {}

Complaint Profiler::start() {
  if (!path_.empty()) {
    file_ = platform::open_raw_file(path_, platform::FileUse::write);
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
  if (std::exchange(is_finished_, true) || platform::own_process_id() != process_) return {};
  profile_.charge_root(sampler_->stop());
  const std::string text = profile_format_for(path_)(profile_, title_);
  if (path_.empty())
    return platform::write_all(platform::standard_error, text) ? Complaint() : cannot("write the profile");
  return replace_contents(file_, text) ? Complaint() : cannot("write " + path_);
}

}  // namespace perigee::tools
