#include <time.h>
typedef __opaque pthread_t, pthread_attr_t, pthread_mutex_t, pthread_cond_t, pthread_rwlock_t,
  pthread_key_t, pthread_once_t;
