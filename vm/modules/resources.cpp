#include "vm/modules/resources.h"

#include "vm/stdlib/host.h"

namespace perigee::modules {

class Resource::List : public Attachment {
 public:
  ~List() override {
    release_all();
    while (newest != nullptr) newest->destroy();
  }

  static List& of(State& state) {
    List& list = state.attachment<List>();
    if (list.hears_of_exit_) return list;
    std::function<int(int)>& on_exit = state.attachment<Host>().on_exit;
    on_exit = [&list, previous = on_exit](int status) {
      list.release_all();
      return previous ? previous(status) : status;
    };
    list.hears_of_exit_ = true;
    return list;
  }

  Resource* newest = nullptr;

 private:
  // The newest go first, so a child ends before the folder that was made for it.
  void release_all() const {
    for (Resource* each = newest; each != nullptr; each = each->older_) each->begin_release();
    for (Resource* each = newest; each != nullptr; each = each->older_) each->release();
  }

  bool hears_of_exit_ = false;
};

Resource::Resource(State& state) : state_(state), list_(List::of(state)), older_(std::exchange(list_.newest, this)) {
  if (older_ != nullptr) older_->newer_ = this;
}

Resource::~Resource() {
  (newer_ != nullptr ? newer_->older_ : list_.newest) = older_;
  if (older_ != nullptr) older_->newer_ = newer_;
}

void Resource::destroy() noexcept {
  Memory& memory = state_.outside;
  const std::size_t size = allocated_size_;
  void* block = dynamic_cast<void*>(this);
  this->~Resource();
  memory.release(block, size);
}

}  // namespace perigee::modules
