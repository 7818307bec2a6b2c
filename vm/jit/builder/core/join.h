// Joining paths: what they agree on stays known, and a slot on which they differ gets phis.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Goes on with all of them. There is at least one, and they have come to the same instruction.
void merge(Builder& b, List<Path> paths);

// The end of a labelled block within one instruction: see `join`.
class Join {
 public:
  explicit Join(Builder& builder) : b_(builder), paths_(builder.pool) {}

  // Like `break`.
  [[noreturn]] void arrive();
  void arrive_if(Check check, float share = odds::even);

  // Goes on with the paths that have arrived, or ends if there are none.
  void resume();

 private:
  Builder& b_;
  List<Path> paths_;
};

// Builds `block`, and goes on with the paths that arrive at its Join or run off its end.
//
//   join(b, [&](Join& slow) {
//     slow.arrive_if(!is_easy, odds::rare);
//     finish_with(b, easy_result);
//   });
//   finish_with(b, result_of_helper);
//
// A node that was made inside the block is not available after it, unless a slot has it.
void join(Builder& b, Callback<Join&> block);

}  // namespace perigee::jit
