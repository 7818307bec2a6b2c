/* Functions for scripts/ffi.lua, with each way in which Windows passes a value. */
#include <stdarg.h>
#include <string.h>

typedef struct {
  float x, y;
} Small;
typedef struct {
  char bytes[3];
} Odd;
typedef struct {
  double a;
  long b;
  long long c;
} Large;
typedef struct {
  char a : 3;
  int b : 5;
  int c : 30;
  short d : 4;
  int : 0;
  char e;
} Bits;

double mixed(int a, double b, signed char c, float d, long long e, double f, float g) {
  return a + b * 10 + c * 100 + d * 1000 + e * 10000 + f * 100000 + g * 1000000;
}

Small swap(Small given) { return (Small){given.y, given.x}; }
Odd reverse(Odd given) { return (Odd){{given.bytes[2], given.bytes[1], given.bytes[0]}}; }
Large scale(float by, Large given) { return (Large){given.a * by, given.b * by, given.c * by}; }

double sum(int count, ...) {
  va_list more;
  va_start(more, count);
  double total = 0;
  while (count-- > 0) total += va_arg(more, double);
  va_end(more);
  return total;
}

double call_mixed(double (*back)(int, double, signed char, float, long long, double, float)) {
  return back(1, 2, -3, 4, 5, 6, 7) + 0.5;
}

long long call_large(Large (*back)(float, Large)) { return back(2, (Large){1, 2, 3}).c; }

int fill_bits(Bits* bits) {
  memset(bits, 0, sizeof *bits);
  bits->a = 1, bits->b = 2, bits->c = 3, bits->d = 4, bits->e = 5;
  return sizeof *bits;
}
