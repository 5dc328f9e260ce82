#undef assert
#ifdef NDEBUG
#define assert(claim) ((void) 0)
#else
#define assert(claim) ((claim) ? (void) 0 : __assert_fail())
#endif
#define static_assert _Static_assert
