// The functions of libedit, loaded on demand: linking to it would slow the start of every script.
#pragma once

#include <histedit.h>

#include <optional>

namespace perigee::shell {

struct Libedit {
  // Nothing if the library is not installed.
  static std::optional<Libedit> load();

  decltype(&el_init) open;
  decltype(&el_end) close;
  decltype(&el_set) set;
  decltype(&el_source) read_settings;
  decltype(&el_gets) read_line;
  decltype(&el_line) line;
  decltype(&el_winsertstr) insert;
  decltype(&el_resize) resize;
  decltype(&history_init) open_history;
  decltype(&history_end) close_history;
  decltype(&::history) history;
};

}  // namespace perigee::shell
