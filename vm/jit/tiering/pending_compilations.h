// The compilations whose graphs are built, and whose code is not installed yet.
//
// Their assumptions are in force like those of installed code. So the objects that they name outlive young collections,
// and whatever would invalidate the code cancels its compilation.
#pragma once

#include <list>
#include <optional>

#include "vm/jit/tiering/compilation.h"
#include "vm/jit/tiering/compiler_thread.h"

namespace perigee::jit {

class PendingCompilations {
 public:
  // Takes the only element of the list, and has its code generated.
  void add(std::list<Compilation>& built);
  // That of EntryPoint::pending as the only element of a list, with its code generated.
  std::list<Compilation> take(EntryPoint& entry) noexcept;

  // Before pending code is changed. Other code is ignored.
  void withdraw(const Code& code) noexcept;

  // The visitor may read a Code's assumptions, and invalidate it. That cancels the compilation.
  template <typename Visitor>
  void for_each_code(Visitor visit) {
    compilations_.remove_if([&](Compilation& each) {
      visit(each.code());
      return each.code().profile == nullptr;
    });
  }

 private:
  std::list<Compilation>::iterator find(const Code& code);

  std::list<Compilation> compilations_;
  std::optional<CompilerThread> thread_;  // it ends before they are freed
};

}  // namespace perigee::jit
