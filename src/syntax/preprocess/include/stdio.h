#include <stddef.h>
typedef struct _IO_FILE FILE;
typedef __opaque fpos_t;
#define EOF (-1)
#define BUFSIZ 8192
#define FILENAME_MAX 4096
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
int printf(const char *, ...), fprintf(FILE *, const char *, ...), scanf(const char *, ...),
  sprintf(char *, const char *, ...), snprintf(char *, size_t, const char *, ...),
  puts(const char *), putchar(int), getchar(void);
