// The parts of optimized code that are made of stubs, with their slow paths: the entries, and the nodes `find_field`,
// `allocate`, `barrier` and `return_one`. They are the same for every processor.
#pragma once

#include <initializer_list>
#include <vector>

#include "vm/jit/backend/outline.h"
#include "vm/jit/code/code.h"
#include "vm/jit/code/exits.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/stubs/stubs.h"

namespace perigee::jit {

// `Assembler` knows where the nodes are, and `M` is the StubAssembler over it.
template <typename Assembler, typename M>
class StubGenerator {
 public:
  StubGenerator(const State& state, Assembler& code, Outline& outline)
      : state_(state), code_(code), m_(code), outline_(outline) {}

  void check_stack(int slot_count, Label& if_short) {
    stubs::check_stack(m_, state_, M::first_spare, (slot_count - root_base) * stubs::slot_size, if_short);
  }

  // `done` is bound just after this.
  void add_missing_arguments(int parameter_count, Label& done) {
    stubs::check_arguments(m_, state_, M::first_spare, parameter_count, outline_.out_of_line([this, &done] {
      Label again;
      code_.bind(again);
      stubs::fill_missing_arguments(m_, state_, M::first_spare, again, done);
    }));
  }

  void poll(std::int32_t flags, Label& if_set) { stubs::poll(m_, state_, flags, if_set); }

  void find_field(const Node* node) {
    Label& done = outline_.new_label();
    Label& unless_present = outline_.out_of_line([this, node, &done] {
      m_.set(M::first_spare, reinterpret_cast<std::uintptr_t>(&LookupCache::no_value));
      m_.jump_on_last_comparison(Is::equal, done);
      code_.preserving(node, [&] {
        pass({node->inputs[0], node->inputs[1]});
        m_.set(M::arguments[2], node->row());
        code_.call_function(helpers::find_field);
        m_.copy(M::first_spare, M::result);
      });
      m_.jump(done);
    });
    stubs::probe_lookup_cache(m_, M::first_spare, M::second_spare, code_.word_in(node->inputs[0], M::first_spare),
                              reinterpret_cast<const LookupCache::Entry*>(node->row()), unless_present);
    stubs::locate_slot(m_, M::first_spare, code_.word_in(node->inputs[0], M::second_spare));
    code_.bind(done);
    code_.finish(node, M::first_spare);
  }

  // The register allocator keeps nothing that the exit needs in the node's own register.
  void allocate(const Node* node) {
    const typename M::Register cell = code_.word_for(node);
    Label& done = outline_.new_label();
    Label& takes_next_run = outline_.out_of_line([this, node, cell, &done] {
      code_.preserving(node, [&] {
        m_.set(M::arguments[0], node->size_class());
        m_.set(M::arguments[1], node->place);
        if (!node->inputs.empty()) m_.set(M::arguments[2], node->inputs[0]->value());
        node->inputs.empty() ? code_.call_function(helpers::allocate) : code_.call_function(helpers::allocate_sample);
        m_.copy(cell, M::result);
      });
      m_.jump_if(cell, Is::unequal, 0, done);
      m_.jump(outline_.exit_label(node));
    });
    stubs::allocate(m_, state_, cell, M::second_spare, node->size_class(), takes_next_run);
    code_.bind(done);
    code_.finish(node, cell);
  }

  void barrier(const Node* node) {
    const Node* tag = node->inputs[1];
    if (!tag->tags.has_collectable()) return;  // a phi has turned out to be such a tag
    Label& done = outline_.new_label();
    Label& is_armed = outline_.out_of_line([this, node, tag, &done] {
      if (!tag->is_constant()) stubs::jump_unless_collectable(m_, code_.word_in(tag, M::first_spare), done);
      code_.preserving(node, [&] {
        pass({node->inputs[0], node->inputs[2]});
        code_.call_function(helpers::remember);
      });
      m_.jump(done);
    });
    stubs::jump_if_armed(m_, code_.word_in(node->inputs[0], M::first_spare), is_armed);
    code_.bind(done);
  }

  // A caller in compiled code is returned to directly, and any other through the interpreter.
  void return_one(const Node* node) {
    const Node* tag = node->inputs[0];
    const Node* payload = node->inputs.size() == 2 ? node->inputs[1] : nullptr;
    stubs::find_compiled_caller(m_, M::link_spare, outline_.out_of_line([this, node, tag, payload] {
      if (node->count() != 0) code_.store_in_frame(0, tag, payload);
      code_.jump_to(node->count() != 0 ? return_from_base : return_nothing);
    }));
    code_.store_in_frame(-stubs::slot_size, tag, payload);
    stubs::return_to_compiled_caller(m_, M::link_spare);
  }

 private:
  // As the first arguments of a helper.
  void pass(std::initializer_list<const Node*> nodes) {
    std::vector<Move> moves;
    for (const Node* each : nodes) moves.push_back({Assembler::location_of(M::arguments[moves.size()]), each});
    code_.move_all(moves);
  }

  const State& state_;
  Assembler& code_;
  M m_;
  Outline& outline_;
};

}  // namespace perigee::jit
