/* What the programs in this folder share. */
#include <stdlib.h>

struct node { int head; struct node *tail; };

/*@
predicate list_rep(l: list<Z>, p: struct node *) =
  match l with
  | [] => p == NULL
  | h :: t => EX q, malloc_token(p) ** p.head |-> h ** p.tail |-> q ** list_rep(t, q)
  end;
@*/
