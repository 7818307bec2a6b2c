// Keeps an object young through its first collection, so that the next young one frees it if it has died by then.
//
// A young marking makes old whatever it reaches. With ageing, the objects that it reached for the first time are then
// made unmarked again, as *survivors*. The old objects that may refer to them are *holders*, and the next young marking
// starts from those too. Ageing can be left out of any collection, which is also the answer to a lack of memory.
//
// Invariants
// - An armed survivor refers only to survivors and marked objects, so it needs no further tracing once it is old.
// - A marked object that refers to a survivor is a holder, or is queued to be traced.
#pragma once

#include <span>

#include "vm/gc/marker.h"
#include "vm/object/space.h"

namespace perigee {

class Ageing final : public MarkListener {
 public:
  explicit Ageing(Space& space) : space_(space) {}

  // Before a young marking. True if that is to have survivors, and so must report to this listener.
  bool begin();
  void about_to_mark(Object& object) override;
  // After it. True if there are survivors.
  bool finish();

  // Before a full marking, which starts from nothing.
  void forget();

  [[nodiscard]] std::span<Object* const> survivors() const { return survivors_.items(); }
  [[nodiscard]] std::span<Object* const> holders() const { return holders_.items(); }

 private:
  void note(WorkList<Object>& list, Object* object) { is_noting_ = is_noting_ && list.try_push(object); }

  Space& space_;
  WorkList<Object> survivors_;
  WorkList<Object> holders_;
  bool is_noting_ = false;
};

}  // namespace perigee
