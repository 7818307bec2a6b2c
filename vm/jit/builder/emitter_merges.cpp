// Joining paths: what they agree on stays known, and a slot on which they differ gets phis.
#include <algorithm>

#include "vm/jit/builder/emitter.h"

namespace perigee::jit {
namespace {

template <typename Projection>
bool all_agree(const std::vector<Path>& paths, Projection of) {
  return std::ranges::all_of(paths, [&](const Path& each) { return of(each) == of(paths[0]); });
}

void keep_common_facts(std::vector<const Fact*>& facts, const std::vector<const Fact*>& others) {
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
bool Emitter::settle_objects(std::vector<Path>& paths) {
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
      if (own.payload != nullptr && own.payload->is_virtual() && !all_agree(paths, [&](const Path& other) { return other.slots[index].payload; })) {
        escaping.push_back(own.payload);
      }
      if (!own.is_open && std::ranges::any_of(paths, [&](const Path& other) { return other.slots[index].is_open; })) opening.push_back(index);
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

Slot Emitter::merge_slot(std::vector<Path>& paths, int index, Block* block) {
  const auto agree_on = [&](auto member) { return all_agree(paths, [&](const Path& each) { return each.slots[index].*member; }); };
  Slot merged = paths[0].slots[index];
  if (!agree_on(&Slot::function)) merged.function = nullptr;
  if (!agree_on(&Slot::stored_tag)) merged.stored_tag.reset();
  merged.is_stored = merged.is_stored && agree_on(&Slot::is_stored);
  if (merged.is_stored) {
    if (!agree_on(&Slot::tag)) merged.tag = nullptr;
    if (!agree_on(&Slot::payload)) merged.payload = nullptr;
    return merged;
  }

  std::vector<Boxed> values;
  for (Path& each : paths) on_path(each, [&] { values.push_back(read(index)); });
  merged.tag = values[0].tag;
  if (!agree_on(&Slot::tag)) {
    merged.tag = add_phi(block, Rep::word, paths.size());
    merged.tag->tags = {};
    for (std::size_t side = 0; side < paths.size(); ++side) {
      merged.tag->inputs[side] = values[side].tag;
      merged.tag->tags = merged.tag->tags | values[side].tag->tags;
    }
  }
  merged.payload = values[0].payload;
  if (!agree_on(&Slot::payload)) {
    const bool is_float = tag_of(merged.tag) == Tag::floating;
    merged.payload = add_phi(block, is_float ? Rep::floating : Rep::word, paths.size());
    for (std::size_t side = 0; side < paths.size(); ++side) {
      on_path(paths[side], [&] { merged.payload->inputs[side] = is_float ? as_float(values[side].payload) : payload_word(values[side]); });
    }
  }
  return merged;
}

bool Emitter::merge(std::vector<Path> paths) {
  if (paths.size() <= 1) {
    path = paths.empty() ? Path() : std::move(paths[0]);
    return !paths.empty();
  }

  std::size_t slot_count = 0;
  float frequency = 0;
  const bool lists_agree = all_agree(paths, [](const Path& each) { return each.list_end; });
  for (Path& each : paths) {
    on_path(each, [&] {
      if (!lists_agree) store_all();
      drop_unreachable_objects();
    });
    slot_count = std::max(slot_count, each.slots.size());
    frequency += each.frequency;
  }
  for (Path& each : paths) each.slots.resize(slot_count);
  while (settle_objects(paths)) {
  }

  Block* block = graph.add_block(frequency);
  std::vector<Slot> slots;
  for (int index = 0; index < static_cast<int>(slot_count); ++index) slots.push_back(merge_slot(paths, index, block));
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
