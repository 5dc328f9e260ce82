#include <stddef.h>
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647
typedef __opaque div_t, ldiv_t, lldiv_t;
void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *),
  exit(int), abort(void);
int abs(int), rand(void);
