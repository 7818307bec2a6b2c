#include "vm/jit/tiering/pending_compilations.h"

#include <algorithm>

namespace perigee::jit {

void PendingCompilations::add(std::list<Compilation>& built) {
  if (!thread_) thread_.emplace();
  compilations_.splice(compilations_.end(), built);
  compilations_.back().code().entry_point().pending = &compilations_.back().code();
  thread_->submit(compilations_.back());
}

std::list<Compilation> PendingCompilations::take(EntryPoint& entry) noexcept {
  const auto found = find(*std::exchange(entry.pending, nullptr));
  thread_->finish(*found);
  std::list<Compilation> taken;
  taken.splice(taken.end(), compilations_, found);
  return taken;
}

void PendingCompilations::withdraw(const Code& code) noexcept {
  if (code.entry_point().pending != &code) return;
  code.entry_point().pending = nullptr;
  thread_->withdraw(*find(code));
}

std::list<Compilation>::iterator PendingCompilations::find(const Code& code) {
  return std::ranges::find(compilations_, &code, [](Compilation& each) { return &each.code(); });
}

}  // namespace perigee::jit
