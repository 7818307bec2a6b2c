// Replaces MinGW's `pow`, which multiplies repeatedly for a whole exponent. That loses bits: its 10 ^ 45 is not 1e45.
#include <cmath>

// MinGW's import library gives the system's own function only this name.
extern "C" double (*const system_pow)(double, double) __asm__("__imp_pow");

// msvcrt.dll is older than C99, which made these cases 1 even for an infinity or a NaN.
extern "C" double pow(double base, double exponent) {
  if (base == 1 || exponent == 0 || (base == -1 && std::isinf(exponent))) return 1;
  return system_pow(base, exponent);
}
