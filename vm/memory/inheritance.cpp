#include "vm/memory/inheritance.h"

#include <algorithm>
#include <new>
#include <utility>

#include "vm/memory/page.h"

namespace perigee {

void Inheritance::begin(std::size_t in_use, std::size_t counted) {
  origin_ = current_;
  in_use_ = in_use;
  counted_ = counted;
}

void Inheritance::end() {
  while (stand_ins_ != nullptr) release_stand_in();
  origin_.reset();
  in_use_ = counted_ = 0;
}

bool Inheritance::charge(std::size_t bytes) {
  if (in_use_ + bytes > counted_) {
    void* memory = current_.allocate(page_size);
    if (memory == nullptr) return false;
    stand_ins_ = new (memory) StandIn{stand_ins_};
    counted_ += page_size;
  }
  in_use_ += bytes;
  return true;
}

void Inheritance::settle() {
  while (stand_ins_ != nullptr && counted_ >= in_use_ + page_size) release_stand_in();
  // In pieces, since the old allocator may have a limit of its own.
  constexpr std::size_t largest_piece = 8 * page_size;
  while (stand_ins_ == nullptr && counted_ > in_use_) {
    const std::size_t size = std::min(counted_ - in_use_, largest_piece);
    void* piece = origin_->allocate(size);
    if (piece == nullptr) return;
    current_.release(piece, size);
    counted_ -= size;
  }
}

void Inheritance::release_stand_in() {
  current_.release(std::exchange(stand_ins_, stand_ins_->next), page_size);
  counted_ -= page_size;
}

}  // namespace perigee
