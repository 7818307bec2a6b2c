#include "vm/modules/fs/walker.h"

#include <algorithm>

#include "vm/runtime/hooks.h"

namespace perigee::modules {

using platform::FileType;
using platform::Links;

Walker::Walker(const FileView& files, std::string folder, Links links) : links_(links), path_(std::move(folder)) {
  if (links_ == Links::follow) identity_ = files.status(path_, Links::follow).identity;
  enter(files.names(path_));
}

void Walker::enter(NameList names) {
  if (!path_.ends_with('/')) path_ += '/';
  levels_.push_back({std::move(names), path_.size(), identity_});
}

bool Walker::advance(const FileView& files) {
  poll_interrupt(files.thread());
  if (will_enter_) {
    if (std::optional<NameList> names = files.find_names(path_)) {
      enter(std::move(*names));
    } else if (errno != ENOENT && errno != ENOTDIR) {
      platform::fail(path_);
    }
    will_enter_ = false;
  }
  while (!levels_.empty() && levels_.back().next == levels_.back().names.size()) levels_.pop_back();
  if (levels_.empty()) return false;

  Level& level = levels_.back();
  path_.resize(level.prefix_size);
  path_ += level.names.name(level.next);
  type_ = level.names.type(level.next++);
  if (links_ == Links::follow && (type_ == FileType::link || type_ == FileType::folder)) follow_link(files);
  will_enter_ = type_ == FileType::folder;
  return true;
}

void Walker::follow_link(const FileView& files) {
  const std::optional<platform::FileStatus> target = files.find_status(path_, Links::follow);
  if (!target) return;
  identity_ = target->identity;
  if (std::ranges::find(levels_, identity_, &Level::identity) == levels_.end()) type_ = target->type;
}

}  // namespace perigee::modules
