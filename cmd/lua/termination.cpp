// What the command says if an exception that nothing expects ends it.
// This replaces libstdc++'s handler, whose demangler would be 40 KB of every process.
#include <cstdio>
#include <cstdlib>
#include <exception>

#ifdef __GLIBCXX__
void __gnu_cxx::__verbose_terminate_handler() {  // NOLINT(bugprone-reserved-identifier)
  try {
    if (std::current_exception()) std::rethrow_exception(std::current_exception());
  } catch (const std::exception& error) {
    std::fprintf(stderr, "lua: internal error: %s\n", error.what());
  } catch (...) {
    std::fputs("lua: internal error: an exception of an unknown type\n", stderr);
  }
  std::abort();
}
#endif
