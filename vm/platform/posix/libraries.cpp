#include "vm/platform/libraries.h"

#include <dlfcn.h>

#include "vm/platform/posix/extensions.h"

namespace perigee::platform {
namespace {

void* explained(void* result, std::string& failure) {
  if (const char* reason = result == nullptr ? dlerror() : nullptr)
    failure =
        is_static_program() ? "this is a static build of Perigee, which cannot load C modules or libraries" : reason;
  return result;
}

}  // namespace

void* open_library(const char* path, Binding binding, bool shares_symbols, std::string& failure) {
  const int mode = (binding == Binding::lazy ? RTLD_LAZY : RTLD_NOW) | (shares_symbols ? RTLD_GLOBAL : RTLD_LOCAL);
  return explained(dlopen(path, mode), failure);
}

void close_library(void* library) { dlclose(library); }

void* default_libraries() { return RTLD_DEFAULT; }

void* find_symbol(void* library, const char* name, std::string& failure) {
  return explained(dlsym(library, name), failure);
}

}  // namespace perigee::platform
