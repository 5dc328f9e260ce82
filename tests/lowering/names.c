/* Names that CompCert changes, and names that hide types. */
#include <stdlib.h>

typedef struct node { struct node *next; int value; } node;
struct list { node *first; };
struct unused { int a; };
typedef int only_declared, count;
enum state { IDLE, BUSY };
enum spare { SPARE };
struct queue { int size; };
extern int absent;
int total;
static int hidden, idle_static;
int later(int);

int shadows(node *node, struct list *list, int unused, int only_declared) {
  int total = 1, absent = 2, state = BUSY, IDLE = 3, SPARE = 4, idle_static = 5, later = 6;
  count count = (count) - 1;
  { int total = (count) + 1, hidden = sizeof(node); { char total = 0, total__1 = 1; } }
  { int free = 0, malloc = 1, shadows = 2; }
  for (struct node *node = list->first; node; node = node->next) total += node->value;
  return node->value * count;
}

int queue(struct queue *q) { free(q); return q->size + hidden; }

int later(int n) {
  static int calls, hidden;
  typedef long wide;
  enum { LOCAL = 3 };
  struct list { wide a; } mine = { LOCAL };
  extern int total;
  int queue(struct queue *);
  { int wide = 2; wide * n > 0 ? calls++ : hidden++; }
  wide result = mine.a;
  queue(0);
  return result + total;
}

int parameters(const int values[const 2], int grid[][3], int (*row)[3], register int (n)) {
  return values[0] + grid[1][2] + (*row)[n];
}
