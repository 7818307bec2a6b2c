// What the C library's current locale puts before a fraction.
#pragma once

#include <clocale>

#if __has_include(<langinfo.h>)
#include <langinfo.h>
#endif

namespace perigee {

inline char decimal_point() {
#if __has_include(<langinfo.h>)
  // glibc's localeconv writes to a shared buffer, so states on separate threads may not call it.
  return *nl_langinfo(RADIXCHAR);
#else
  return *std::localeconv()->decimal_point;
#endif
}

}  // namespace perigee
