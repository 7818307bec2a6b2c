// C++ objects that must end with the program, since they stand for something that would outlast it.
//
// os.exit and the time limit end the process without unwinding its stack or running finalizers. So every Resource, on
// the stack or behind a handle, is on its state's list, which Host::on_exit and the end of the state go through.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <new>
#include <utility>

#include "vm/runtime/state.h"

namespace perigee::modules {

class Resource;

class ResourceList : public Attachment {
 public:
  ~ResourceList() override;

  // A signal handler may read this.
  [[nodiscard]] const std::atomic<int>& size() const { return size_; }
  // For an end of the process that does not pass through Host::on_exit.
  void release_all() const noexcept;

  // Lets the command put off catching signals until there is a need.
  std::function<void()> before_first_use;

 private:
  friend class Resource;

  static ResourceList& for_use(State& state);

  Resource* newest_ = nullptr;
  std::atomic<int> size_ = 0;
  bool is_in_use_ = false;
};

class Resource {
 public:
  explicit Resource(State& state);
  Resource(const Resource&) = delete;
  Resource& operator=(const Resource&) = delete;
  virtual ~Resource();

  // One in the state's memory. It lasts until `destroy`, or else as long as the state.
  template <typename T, typename... Arguments>
  static T* make(State& state, Arguments&&... arguments) {
    void* block = state.outside.allocate(sizeof(T));
    try {
      T* made = new (block) T(state, std::forward<Arguments>(arguments)...);
      made->allocated_size_ = sizeof(T);
      return made;
    } catch (...) {
      state.outside.release(block, sizeof(T));
      throw;
    }
  }
  void destroy() noexcept;

  // The process is about to end. All resources get the first call before any gets the second, so their waits overlap.
  virtual void begin_release() noexcept {}
  virtual void release() noexcept {}

 protected:
  State& state_;

 private:
  friend class ResourceList;

  ResourceList& list_;
  Resource* newer_ = nullptr;
  Resource* older_;
  std::size_t allocated_size_ = 0;
};

}  // namespace perigee::modules
