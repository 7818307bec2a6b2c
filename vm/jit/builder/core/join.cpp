#include "vm/jit/builder/core/join.h"

#include <algorithm>
#include <functional>

namespace perigee::jit {
namespace {

template <typename Projection>
bool all_agree(const List<Path>& paths, Projection of) {
  return std::ranges::all_of(paths,
                             [&](const Path& each) { return std::invoke(of, each) == std::invoke(of, paths[0]); });
}

void keep_common_knowledge(Slot& slot, const Slot& other) {
  if (slot.tag != other.tag) slot.tag = nullptr;
  if (slot.payload != other.payload) slot.payload = nullptr;
  if (slot.function != other.function) slot.function = nullptr;
  if (slot.stored_tag != other.stored_tag) slot.stored_tag.reset();
  slot.is_stored = slot.is_stored && other.is_stored;
  slot.is_saved = slot.is_stored && (slot.is_saved || other.is_saved);
  slot.written_after_head = std::max(slot.written_after_head, other.written_after_head);
}

void keep_common_knowledge(Path& path, const Path& other) {
  path.facts.intersect(other.facts);
  std::erase_if(path.replaced, [&](const auto& pair) { return std::ranges::count(other.replaced, pair) == 0; });
  path.unmade_objects = std::max(path.unmade_objects, other.unmade_objects);
}

// Makes the paths agree on their open lists and their numbers of slots.
void align(Builder& b, List<Path>& paths) {
  const bool lists_agree = all_agree(paths, &Path::list_end);
  std::size_t slot_count = 0;
  for (Path& each : paths) {
    b.on_path(each, [&] {
      if (!lists_agree) b.stack.store_all();
      b.objects.drop_unreachable();
    });
    slot_count = std::max(slot_count, each.slots.size());
  }
  b.graph.budget.spend(paths.size() * slot_count);
  for (Path& each : paths) each.slots.resize(slot_count);
}

// An object stays virtual only if it is the same on every path, and a slot that is open on one is open on all. True if
// it had to change anything, which may make more objects escape.
bool settle_objects(Builder& b, List<Path>& paths) {
  const auto is_plain = [&](const Path& each) {
    return each.objects.empty() && std::ranges::equal(each.slots, paths[0].slots, {}, &Slot::is_open, &Slot::is_open);
  };
  if (std::ranges::all_of(paths, is_plain)) return false;
  bool has_changed = false;
  for (Path& each : paths) {
    List<Node*> escaping(b.pool);
    for (const VirtualObject* object : each.objects) {
      const auto has_it = [&](const Path& other) { return std::ranges::count(other.objects, object) != 0; };
      if (!std::ranges::all_of(paths, has_it)) escaping.push_back(object->identity);
    }
    List<int> opening(b.pool);
    for (int index = 0; index < std::ssize(each.slots); ++index) {
      const Slot& own = each.slots[index];
      if (own.payload != nullptr && own.payload->is_virtual() &&
          !all_agree(paths, [&](const Path& other) { return other.slots[index].payload; })) {
        escaping.push_back(own.payload);
      }
      if (!own.is_open && std::ranges::any_of(paths, [&](const Path& other) { return other.slots[index].is_open; }))
        opening.push_back(index);
    }
    has_changed |= !escaping.empty() || !opening.empty();
    b.on_path(each, [&] {
      for (Node* object : escaping) b.objects.materialize(object);
      for (const int index : opening) b.stack.open(index);
    });
  }
  return has_changed;
}

// Gives the slots at `indexes`, which are not stored on every path, phis for what the paths disagree on.
void add_phis(Builder& b, List<Path>& paths, std::span<const int> indexes, List<Slot>& merged, Block* block) {
  for (Path& each : paths) {
    b.on_path(each, [&] {
      for (const int index : indexes) {
        b.stack.read(index);
        b.stack.drop_saved(index);
      }
    });
  }
  for (const int index : indexes) {
    const auto agree_on = [&](auto member) {
      return all_agree(paths, [&](const Path& each) { return each.slots[index].*member; });
    };
    Slot& joined = merged[index];
    joined.tag = paths[0].slots[index].tag;
    joined.payload = paths[0].slots[index].payload;
    if (!agree_on(&Slot::tag)) {
      joined.tag = b.graph.add_phi(block, Rep::word, paths.size());
      joined.tag->tags = {};
      for (std::size_t side = 0; side < paths.size(); ++side) {
        joined.tag->inputs[side] = paths[side].slots[index].tag;
        joined.tag->tags = joined.tag->tags | paths[side].slots[index].tag->tags;
      }
    }
    if (!agree_on(&Slot::payload))
      joined.payload =
          b.graph.add_phi(block, tag_of(joined.tag) == Tag::floating ? Rep::floating : Rep::word, paths.size());
  }
  for (std::size_t side = 0; side < paths.size(); ++side) {
    b.on_path(paths[side], [&] {
      for (const int index : indexes) {
        Node* phi = merged[index].payload;
        if (phi == nullptr || phi->block != block) continue;
        const Boxed value = b.stack.read(index);
        phi->inputs[side] = phi->rep == Rep::floating ? b.as_float(value.payload) : payload_word(b, value);
      }
    });
  }
}

}  // namespace

void merge(Builder& b, List<Path> paths) {
  if (paths.size() == 1) return b.resume(std::move(paths[0]));
  align(b, paths);
  while (settle_objects(b, paths)) continue;

  const std::span<const Path> others = std::span(paths).subspan(1);
  Block* block = b.graph.add_block(0);
  List<Slot> slots = paths[0].slots;
  List<int> unstored(b.pool);
  for (int index = 0; index < std::ssize(slots); ++index) {
    for (const Path& other : others) keep_common_knowledge(slots[index], other.slots[index]);
    if (!slots[index].is_stored) unstored.push_back(index);
  }
  add_phis(b, paths, unstored, slots, block);
  for (Path& each : paths) {
    block->frequency += each.frequency;
    each.block->connect_to(block);
    b.on_path(each, [&] { b.emit(Op::jump); });
  }

  Path& merged = paths[0];
  for (const Path& other : others) keep_common_knowledge(merged, other);
  merged.block = block;
  merged.frequency = block->frequency;
  merged.slots = std::move(slots);
  merged.exit = nullptr;
  b.resume(std::move(merged));
}

void Join::arrive() {
  paths_.push_back(b_.take_path());
  b_.end_path();
}

void Join::arrive_if(Check check, float share) {
  b_.when(check, [&] { arrive(); }, share);
}

void Join::resume() {
  if (paths_.empty()) b_.end_path();
  merge(b_, std::move(paths_));
}

void join(Builder& b, Callback<Join&> block) {
  Join end(b);
  b.try_path([&] {
    block(end);
    end.arrive();
  });
  end.resume();
}

}  // namespace perigee::jit
