// The objects that C++ code is using in the middle of an allocation, and that may have no strong reference: a value
// that it has read from a weak table, say, or a new object. No such code has to declare them. A marking that loses
// nothing reports each object here, and it is a root if a word of the native stack points into it or into its storage.
//
// A stale word can only keep too much. Pointers in a container on the C++ heap are not seen, as at any collection.
#pragma once

#include <cstddef>

#include "vm/gc/marker.h"

namespace perigee {

class NativeRoots final : public MarkListener {
 public:
  // False if there is no memory for that, or the stack cannot be walked.
  bool read_stack();
  void about_to_mark(Object& object) override;
  // The roots found since read_stack replace the earlier ones. False, and they do not, if memory ran out.
  bool finish();

  // They last until the next safe point, as the code that uses them may allocate again.
  void mark(Marker& marker) const;
  void forget() { roots_.clear(); }

 private:
  [[nodiscard]] bool is_pointed_into(const void* start, std::size_t size) const;

  WorkList<const void> words_;  // sorted
  WorkList<Object> found_;
  WorkList<Object> roots_;
  bool is_complete_ = false;
};

}  // namespace perigee
