// Op::new_cdata allocates a cdata and fills it in. Its inputs are its *parts*: the one word of a pointer or a number,
// or pieces that cover a small array or struct. A narrow part has zeros above its width, as a load would give it.
#pragma once

#include <cstdint>
#include <span>

#include "vm/jit/ir/new_table.h"
#include "vm/object/userdata.h"

namespace perigee::jit {

namespace member {
inline constexpr Member c_type{"c_type", offsetof(Userdata, c_type), Width::two, alias::constant};
inline constexpr Member c_word{"c_word", offsetof(Userdata, c_word), Width::word, alias::constant};
inline constexpr Member userdata_size{"size", offsetof(Userdata, size), Width::word, alias::constant};
inline constexpr Member userdata_metatable{"metatable", offsetof(Userdata, metatable), Width::word, alias::constant};
}  // namespace member

struct CDataPart {
  std::uint16_t offset;  // in the C object
  Width width;
};

// What is constant about the cdata. Two with the same type have the same parts.
struct CDataTemplate {
  [[nodiscard]] bool is_one_word() const { return size == 0; }

  std::int64_t header = 0;  // the cell's first word
  std::uint16_t c_type = 0;
  std::uint32_t size = 0;  // of the C object that follows the header, if there is one
  std::span<const CDataPart> parts = {};
  Node* metatable = nullptr;  // a constant
};

template <typename Visitor>
void for_each_initial_word(Graph& graph, Node* cdata, const CDataTemplate& layout, std::span<Node* const> parts,
                           Visitor visit) {
  visit(InitialWord{.address = {.start = cdata, .label = "header"}, .value = graph.constant(layout.header)});
  visit(InitialWord{member::c_type.of(cdata), graph.constant(layout.c_type), 0, true});
  visit(InitialWord{member::userdata_metatable.of(cdata).untracked(), layout.metatable});
  visit(InitialWord{member::userdata_size.of(cdata), graph.constant(layout.size)});
  if (layout.is_one_word()) return visit(InitialWord{member::c_word.of(cdata), parts[0]});

  constexpr std::int64_t start = sizeof(Userdata);
  visit(InitialWord{member::c_word.of(cdata), nullptr, start});
  for (std::size_t index = 0; index < parts.size(); ++index) {
    const auto [offset, width] = layout.parts[index];
    visit(InitialWord{
        {.start = cdata, .offset = start + offset, .width = width, .aliases = alias::c_memory, .label = "c"},
        parts[index]});
  }
}

// For an object like `example`, which is an Op::new_table or an Op::new_cdata.
template <typename Visitor>
void for_each_initial_word(Graph& graph, Node* object, const Node& example, std::span<Node* const> inputs,
                           Visitor visit) {
  example.op == Op::new_cdata ? for_each_initial_word(graph, object, example.cdata(), inputs, visit)
                              : for_each_initial_word(graph, object, example.table(), inputs, visit);
}

// A program may wait for a collection in a loop that makes garbage, but hardly in one that only calculates.
inline bool counts_as_garbage(const CDataTemplate* cdata) { return cdata == nullptr || !cdata->is_one_word(); }

}  // namespace perigee::jit
