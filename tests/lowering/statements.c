/* Control flow, empty statements, initialisers, and annotations that must leave no trace. */
#include <assert.h>
#include <stddef.h>

struct point { int x, y; };
typedef struct { struct point corner[2]; char name[4]; void *owner; } box;

int next(int *p) { return ++*p; }

void empties(int a) {
  ;
  { }
  a;
  if (a) ;
  if (a) { ; } else { }
  if (a) ; else a = 1;
  if (a) a; else a;
  if (next(&a)) { }
  { a; a; }
  { int unused; }
  a;
}

void loops(int n, int *p) {
  while (n) n--;
  while (*p) ;
  while (n) ;
  while (1) break;
  while (1) { }
  while (0) n++;
  while (n > 0 && p[n]) { if (n == 3) continue; n /= 2; }
  while ((n = next(p)) != 0) { }
  do n++; while (n < *p);
  do { } while (0);
  do { break; } while (1);
  for (;;) break;
  for (; n;) n--;
  for (; n;) ;
  for (n = 0; n < 3; n++) ;
  for (n; n; n) n;
  for (int i = 0, j = *p, k; i < j; i++, j--) for (int i = 0; i < *p; *p += 1) k = i;
  for (int i; n; ) i = 0;
}

int cases(int a, char c, unsigned u, int *p) {
  switch (a) { case 1: case 2: a++; case -3: { int b = *p, d = 2; a = b + d; } default: break; }
  switch (*p) { default: a = *p; case 'x': return *p; }
  switch (c) { int late; case 0: { case 1: late = 1; ; } default: ; a; return late; }
  switch (next(p) + u) { case 4000000000u: for (int i = 0; i < 2; i++) a++; default: break; }
  while (a) switch (a) { case 1: switch (c) { default: continue; } default: break; }
  switch (a) default: return 1;
}

void initialisers(int a, int *p) {
  int scalar = { 3 }, row[4] = { a, *p }, sparse[] = { [2] = 1, 2, [0] = 3 };
  struct point origin = { 0 }, named = { .y = a, .x = 1 }, line[2] = { 1, 2, 3 };
  box full = { { { 1, 2 }, [1].y = 4 }, "ab", p }, partial = { .name = { 'x' }, NULL };
  char text[] = "h\x69" "!", exact[2] = "no", braced[4] = { "a" };
  unsigned char high[] = "\377";
  const long grid[2][2] = { { 1 }, 3, 4, };
  int again[2] = { [0] = 1, [0] = 2 };
}

void assertions(int a, int *p) {
  assert(a);
  assert(p != NULL && *p > 0);
  assert(0);
  assert(1);
}

int ghosts(int a, int *p) {
  //@ { emp }
  int b = *p, c = 2;
  //@ { emp } { emp }
  if (a) {
    //@ { emp }
  } else
    //@ using next;
    next(p);
  //@ { emp }
  a;
  //@ { emp }
  ;
  //@ invariant emp;
  while (a) {
    //@ { emp }
  }
  /*@ { emp } invariant emp; @*/
  for (int i = 0; i < *p; i++) {
    //@ { emp }
  }
  //@ invariant emp;
  do { a; /*@ { emp } @*/ a; } while (a);
  switch (a) {
  case 0:
    //@ { emp }
  case 1:
    { a++; /*@ { emp } @*/ a--; }
    if (b) a = 1;
    //@ { emp }
  default:
    //@ { emp }
    break;
  }
  //@ { emp }
  { /*@ { emp } @*/ }
  return b + c;
  //@ { emp }
}

int main(void) {
  //@ { emp }
}
