#include "vm/modules/resources.h"

#include "vm/stdlib/host.h"

namespace perigee::modules {

ResourceList::~ResourceList() {
  release_all();
  while (newest_ != nullptr) newest_->destroy();
}

ResourceList& ResourceList::for_use(State& state) {
  ResourceList& list = state.attachment<ResourceList>();
  if (list.is_in_use_) return list;
  if (list.before_first_use) list.before_first_use();
  std::function<int(int)>& on_exit = state.attachment<Host>().on_exit;
  on_exit = [&list, previous = on_exit](int status) {
    list.release_all();
    return previous ? previous(status) : status;
  };
  list.is_in_use_ = true;
  return list;
}

// The newest go first, so a child ends before the folder that was made for it.
void ResourceList::release_all() const noexcept {
  for (Resource* each = newest_; each != nullptr; each = each->older_) each->begin_release();
  for (Resource* each = newest_; each != nullptr; each = each->older_) each->release();
}

Resource::Resource(State& state)
    : state_(state), list_(ResourceList::for_use(state)), older_(std::exchange(list_.newest_, this)) {
  if (older_ != nullptr) older_->newer_ = this;
  ++list_.size_;
}

Resource::~Resource() {
  (newer_ != nullptr ? newer_->older_ : list_.newest_) = older_;
  if (older_ != nullptr) older_->newer_ = newer_;
  --list_.size_;
}

void Resource::destroy() noexcept {
  Memory& memory = state_.outside;
  const std::size_t size = allocated_size_;
  void* block = dynamic_cast<void*>(this);
  this->~Resource();
  memory.release(block, size);
}

}  // namespace perigee::modules
