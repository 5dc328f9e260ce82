#include <sys/types.h>
#define CLOCKS_PER_SEC ((clock_t) 1000000)
struct tm { __opaque all; };
struct timespec { __opaque all; };
