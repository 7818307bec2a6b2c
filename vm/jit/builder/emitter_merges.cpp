// Joining paths: what they agree on stays known, and a slot on which they differ gets phis.
#include <algorithm>

#include "vm/jit/builder/emitter.h"

namespace perigee::jit {
namespace {

template <typename Projection>
bool all_agree(const List<Path>& paths, Projection of) {
  return std::ranges::all_of(paths, [&](const Path& each) { return of(each) == of(paths[0]); });
}

void keep_common_knowledge(Slot& slot, const Slot& other) {
  if (slot.tag != other.tag) slot.tag = nullptr;
  if (slot.payload != other.payload) slot.payload = nullptr;
  if (slot.function != other.function) slot.function = nullptr;
  if (slot.stored_tag != other.stored_tag) slot.stored_tag.reset();
  slot.is_stored = slot.is_stored && other.is_stored;
}

void keep_common_facts(List<const Fact*>& facts, const List<const Fact*>& others) {
  auto other = others.begin();
  std::erase_if(facts, [&](const Fact* fact) {
    while (other != others.end() && (*other)->serial < fact->serial) ++other;
    return other == others.end() || (*other)->serial != fact->serial || (*other)->answer != fact->answer;
  });
}

}  // namespace

void Emitter::leave_loops(Path& leaving, std::size_t depth) {
  for (; leaving.changes.size() > depth; leaving.changes.pop_back()) {
    if (leaving.changes.size() > 1) leaving.changes.end()[-2].add(leaving.changes.back());
  }
}

Node* Emitter::add_phi(Block* block, Rep rep, std::size_t input_count) {
  Node* phi = graph.add_node(Op::phi, rep);
  phi->inputs = graph.arena.make_array<Node*>(input_count);
  phi->block = block;
  return block->phis.emplace_back(phi);
}

// An object stays virtual only if it is the same on every path. True if it had to change anything.
bool Emitter::settle_objects(List<Path>& paths) {
  const auto is_plain = [&](const Path& each) {
    return each.objects.empty() && std::ranges::equal(each.slots, paths[0].slots, {}, &Slot::is_open, &Slot::is_open);
  };
  if (std::ranges::all_of(paths, is_plain)) return false;
  bool has_changed = false;
  for (Path& each : paths) {
    std::vector<Node*> escaping;
    for (const VirtualObject* object : each.objects) {
      const auto has_it = [&](const Path& other) { return std::ranges::count(other.objects, object) != 0; };
      if (!std::ranges::all_of(paths, has_it)) escaping.push_back(object->identity);
    }
    std::vector<int> opening;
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
    on_path(each, [&] {
      for (Node* object : escaping) real(object);
      for (const int index : opening) {
        store_slot(index);
        slot(index).is_open = true;
      }
    });
  }
  return has_changed;
}

// Gives the slots at `indexes`, which are not stored on every path, phis for what the paths disagree on.
void Emitter::add_phis(List<Path>& paths, std::span<const int> indexes, List<Slot>& merged, Block* block) {
  for (Path& each : paths) {
    on_path(each, [&] {
      for (const int index : indexes) read(index);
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
      joined.tag = add_phi(block, Rep::word, paths.size());
      joined.tag->tags = {};
      for (std::size_t side = 0; side < paths.size(); ++side) {
        joined.tag->inputs[side] = paths[side].slots[index].tag;
        joined.tag->tags = joined.tag->tags | paths[side].slots[index].tag->tags;
      }
    }
    if (!agree_on(&Slot::payload))
      joined.payload = add_phi(block, tag_of(joined.tag) == Tag::floating ? Rep::floating : Rep::word, paths.size());
  }
  for (std::size_t side = 0; side < paths.size(); ++side) {
    on_path(paths[side], [&] {
      for (const int index : indexes) {
        Node* phi = merged[index].payload;
        if (phi != nullptr && phi->block == block)
          phi->inputs[side] = phi->rep == Rep::floating ? as_float(read_payload(index)) : payload_word(read(index));
      }
    });
  }
}

bool Emitter::merge(List<Path> paths) {
  if (paths.size() <= 1) {
    path = paths.empty() ? Path(pool) : std::move(paths[0]);
    return !paths.empty();
  }

  std::size_t slot_count = 0;
  float frequency = 0;
  const bool lists_agree = all_agree(paths, [](const Path& each) { return each.list_end; });
  for (Path& each : paths) {
    on_path(each, [&] {
      if (!lists_agree) store_all();
      // That stores links too, which the head of a loop must know of.
      if (!lists_agree && changes() != nullptr) changes()->has_call = true;
      drop_unreachable_objects();
    });
    slot_count = std::max(slot_count, each.slots.size());
    frequency += each.frequency;
  }
  graph.budget.spend(paths.size() * slot_count);
  for (Path& each : paths) each.slots.resize(slot_count);
  while (settle_objects(paths)) {
  }

  Block* block = graph.add_block(frequency);
  List<Slot> slots = paths[0].slots;
  List<int> unstored(pool);
  for (int index = 0; index < static_cast<int>(slot_count); ++index) {
    for (const Path& other : std::span(paths).subspan(1)) keep_common_knowledge(slots[index], other.slots[index]);
    if (!slots[index].is_stored) unstored.push_back(index);
  }
  add_phis(paths, unstored, slots, block);
  for (Path& each : paths) {
    connect(each.block, block);
    on_path(each, [&] { finish_block(Op::jump); });
  }

  path = std::move(paths[0]);
  for (const Path& other : std::span(paths).subspan(1)) {
    keep_common_facts(path.facts, other.facts);
    for (std::size_t depth = 0; depth < path.changes.size(); ++depth) path.changes[depth].add(other.changes[depth]);
    std::erase_if(path.replaced, [&](const auto& pair) { return std::ranges::count(other.replaced, pair) == 0; });
  }
  path.block = block;
  path.frequency = frequency;
  path.slots = std::move(slots);
  path.exit = nullptr;
  return true;
}

}  // namespace perigee::jit
