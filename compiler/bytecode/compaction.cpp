#include "compiler/bytecode/compaction.h"

#include <vector>

#include "compiler/bytecode/proto_walk.h"

namespace perigee {
namespace {

bool shares_source(const Proto& proto, const Proto* parent) {
  return parent != nullptr && proto.source && parent->source && proto.source->data() == parent->source->data();
}

struct Footprint {
  void add(const Proto& proto, const Proto* parent) {
    for (const std::size_t size :
         {sizeof(Proto), proto.code.size_bytes(), proto.constants.size_bytes(), proto.captures.size_bytes(),
          proto.children.size_bytes(), proto.lines.size_bytes(), proto.locals.size_bytes()}) {
      records += Arena::aligned(size);
    }
    if (proto.source && !shares_source(proto, parent)) text += proto.source->size() + 1;
    for (const Constant& each : proto.constants) text += each.kind == Constant::Kind::string ? each.length + 1 : 0;
    for (const Capture& each : proto.captures) text += each.name ? each.name->size() + 1 : 0;
    for (const LocalVariable& each : proto.locals) text += each.name.size() + 1;
  }

  std::size_t records = 0;
  std::size_t text = 0;  // which needs no alignment
};

class Copier {
 public:
  Copier(Arena& arena, Footprint footprint) : arena_(arena) {
    arena.reserve(footprint.records + Arena::aligned(footprint.text));
    next_character_ = static_cast<char*>(arena.allocate(footprint.text));
  }

  // The copy's children are still the original's.
  Proto* copy(const Proto& proto, const Proto* parent, const Proto* parents_copy) {
    auto* result = arena_.make<Proto>(proto);
    if (proto.source) result->source = shares_source(proto, parent) ? parents_copy->source : copy(*proto.source);
    result->code = arena_.copy(proto.code);
    result->lines = arena_.copy(proto.lines);
    result->constants = copy(proto.constants, [this](Constant& each) {
      if (each.kind == Constant::Kind::string) each.set_string(copy(each.string()));
    });
    result->captures = copy(proto.captures, [this](Capture& each) {
      if (each.name) each.name = copy(*each.name);
    });
    result->locals = copy(proto.locals, [this](LocalVariable& each) { each.name = copy(each.name); });
    return result;
  }

 private:
  std::string_view copy(std::string_view text) {
    char* characters = std::exchange(next_character_, next_character_ + text.size() + 1);
    characters[text.copy(characters, text.size())] = '\0';
    return {characters, text.size()};
  }

  template <typename T, typename Finish>
  std::span<const T> copy(std::span<const T> items, Finish finish) {
    const std::span<T> copies = arena_.copy(items);
    for (T& each : copies) finish(each);
    return copies;
  }

  Arena& arena_;
  char* next_character_;
};

}  // namespace

std::unique_ptr<Chunk> compact_copy(const Proto& main, Memory& memory) {
  Footprint footprint;
  walk_functions(
      main, [&](const Proto& proto, const Proto* parent) { footprint.add(proto, parent); }, [](const Proto&) {});

  auto chunk = std::make_unique<Chunk>(memory);
  Copier copier(chunk->arena, footprint);
  struct Parent {
    const Proto* copy;
    const Proto** next_child;
  };
  std::vector<Parent> path;
  const auto enter = [&](const Proto& proto, const Proto* parent) {
    Proto* copy = copier.copy(proto, parent, parent != nullptr ? path.back().copy : nullptr);
    (parent != nullptr ? *path.back().next_child++ : chunk->main) = copy;
    const std::span children = chunk->arena.make_array<const Proto*>(proto.children.size());
    copy->children = children;
    if (!children.empty()) path.push_back({copy, children.data()});
  };
  walk_functions(main, enter, [&](const Proto& proto) {
    if (!proto.children.empty()) path.pop_back();
  });
  return chunk;
}

}  // namespace perigee
