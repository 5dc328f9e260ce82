/* The preprocessor's corners. */
#include <iso646.h>

#define TWICE(x) ((x) + (x))
#define CAT(a, b) a ## b
#define XCAT(a, b) CAT(a, b)
#define CAT3(a, b, c) a ## b ## c
#define FIRST(x, ...) x
#define CALL(f, ...) f(0, ## __VA_ARGS__)
#define TEXT(x) #x
#define EMPTY
#define NO_ARGUMENTS() 7
#define self (self + 1)
#define ping pong
#define pong ping
#define f(a) a * g
#define g(a) f(a)
#define APPLY TWICE
#define SWAP(a, b) do { int held = a; a = b; b = held; } while (0)
#define LONG_ONE 1 + \
  2

#if defined(TWICE) && !defined MISSING && (MISSING + 1 == 1) && -1 > 0u && 'a' == 97
#define CHOSEN 1
#elif 1 / 0
#error not this one
#else
#define CHOSEN 3
#endif

#if 0 && 1 / 0 || 1 << 40 < 1 || (2 ? 0 : 1 % 0)
#if garbage (
#else
don't mind this
#endif
#elif __STDC_VERSION__ >= 199901L
#define OTHER 2
#endif
#undef CHOSEN
#ifndef CHOSEN
#  define CHOSEN 4
#endif

int one(int a) { return a; }
int two(int a, int b) { return a + b; }

int expansions(int ab, int g, int ping, int TWICE) {
  char text[] = TEXT(a  +"b\n" 'c');
  int x = TWICE(TWICE(ab)) + CAT(a, b) + XCAT(CAT(1, 2), 3) + CAT3(, 4, ) + CAT3(1, , 2) + TWICE;
  x = FIRST(1) + FIRST((2, 3), 4, 5) + CALL(one) + CALL(two, x) EMPTY + NO_ARGUMENTS();
  x CAT(<<, =) f(2)(9) + ping + APPLY
    (3) + LONG_ONE * CHOSEN + OTHER + __LINE__;
  SWAP(x, ab);
  return x and not text<:0:>; // so does a comment \
  return 0;
}
