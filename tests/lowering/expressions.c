/* Operators, conversions and side effects. */
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

enum color { RED, GREEN = 5, BLUE, DARK = -BLUE, WIDE = sizeof(long) << 2 };
struct pair { char tag; long first; short rest[3]; struct pair *next; };
int counter;
static unsigned char table[BLUE * 2];
const int primes[] = { 2, 3, 5, [7] = 19 };

int id(int x) { return x; }
char narrow(long x) { return x; }
void nothing(void) { }

long literals(void) {
  long sum = 1 + 0x7fffffff + 0x80000000 + 2147483648 + 4294967295u + 0777 + 1ul + 2LL;
  sum += 'a' + '\n' + '\377' + '\x41' + 'ab' + '\0' + 0xffffffffffffffff;
  return sum + RED + GREEN + BLUE + DARK + WIDE + true + false;
}

long limits(void) {
  long a = CHAR_BIT + SCHAR_MIN + SCHAR_MAX + UCHAR_MAX + CHAR_MIN + CHAR_MAX + SHRT_MIN + SHRT_MAX;
  long b = USHRT_MAX + INT_MIN + INT_MAX + UINT_MAX + LONG_MIN + LONG_MAX + ULONG_MAX + LLONG_MIN;
  long c = LLONG_MAX + ULLONG_MAX + INT8_MIN + INT8_MAX + UINT8_MAX + INT16_MIN + INT16_MAX;
  long d = UINT16_MAX + INT32_MIN + INT32_MAX + UINT32_MAX + INT64_MIN + INT64_MAX + UINT64_MAX;
  long e = SIZE_MAX + PTRDIFF_MIN + PTRDIFF_MAX + INTPTR_MIN + UINTPTR_MAX + INTMAX_MIN + RAND_MAX;
  long f = INT_FAST16_MAX + INT_LEAST16_MIN + UINT_FAST8_MAX + UINT_LEAST32_MAX + EXIT_FAILURE;
  return a + b + c + d + e + f + UINT8_C(1) + INT32_C(2) + UINT32_C(3) + INT64_C(4) + UINT64_C(5);
}

size_t sizes(struct pair *p, char c) {
  int row[4];
  return sizeof c + sizeof +c + sizeof *p + sizeof p->rest + sizeof row + sizeof (c, row)
    + sizeof(struct pair *[2]) + sizeof primes / sizeof primes[0] + sizeof(int_fast16_t)
    + offsetof(struct pair, next) + offsetof(struct pair, rest[2]) + sizeof id(c) + sizeof 'a';
}

void conversions(bool b, char c, uint8_t u, short s, unsigned n, long l, size_t z, int *p) {
  b = c; c = b; u = c; s = u; n = s; l = n; z = l; n = z; c = l; b = l; b = p; l = b; b = b;
  p = 0; p = NULL; p = (void *) p; c = (char) +u; n = -u; l = ~s; z = -z; n = !p;
}

int logic(int a, long b, int *p) {
  int x = a && b;
  x = a || (b && !p) || *p;
  x = (a && b) ? (p ? *p : 0) : b < 0 ? -1 : a || x;
  b = a ? (a && b) : b;
  x = a && (b ? 1L : 2L);
  x = 1 && a; x = 0 || a; x = 0 && id(a); x = 1 ? a : id(a); x = (char) 256 ? a : 2;
  a && id(1); a || id(2); a ? nothing() : (void) id(3); (void) a; (void) id(4);
  x = a ? (nothing(), b && a) : (x++, x);
  return x && (a = 1);
}

int *pointers(int *p, int *q, void *v, struct pair *s, int i) {
  int row[4], grid[2][3];
  long gap = p - q;
  if (p == 0 || 0 != q || p < q || v == p || !s || s->next == NULL || row == p) p = i ? p : 0;
  v = i ? v : p; v = i ? NULL : s; q = i ? row : q;
  p = &*q; p = &q[i]; p = &row[1]; p = row + gap; p = 2 + p; p -= 1; p = grid[1]; p = *grid;
  *&i = i[q] + grid[i][2] + s->next->next->rest[i] + (*s).tag + (&s[1])->first;
  return &grid[1][1];
}

int updates(int *p, char *c, bool b, struct pair *s, unsigned n) {
  int x = 0, y;
  x += 1; x -= *p; *p *= x; *c /= 2; n %= 3; n <<= *c; s->first >>= 1; b |= x; x &= n; x ^= 1;
  x++; --x; (*p)++; ++*c; b++; p++; --p; s->rest[x]--; counter++; table[n] += 1;
  y = x++; y = ++x; y = (*c)--; y = *p++; y = *++p; y = s->first += 2; y = --counter;
  x = y = *c = 7;
  s->next->tag = s->tag = narrow(id(x) + id(y));
  return y = (x++, x + 1);
}

int in_memory(int kept, int taken, char small) {
  int local = taken, other, *p = &local;
  char *c = &small;
  p = &taken;
  (void) &other;
  other = *p + local + *c;
  return other + kept + taken;
}

void *library(size_t n) {
  int *block = calloc(n, sizeof *block);
  if (!block) abort();
  free(block);
  if (n > 9) exit(EXIT_FAILURE);
  return malloc(1);
}
