//! The standard headers, for x86-64. They hold the types and macros, spelled so as to give the
//! trees that GCC's and glibc's give. They declare few functions: only a body under contract is
//! checked, and it can call no others. `__opaque` is a type that such a body may not use.

pub const PREDEFINED: &str = include_str!("include/predefined.h");

pub fn find(name: &str) -> Option<&'static str> {
    Some(match name {
        "assert.h" => include_str!("include/assert.h"),
        "errno.h" => include_str!("include/errno.h"),
        "iso646.h" => include_str!("include/iso646.h"),
        "limits.h" => include_str!("include/limits.h"),
        "stdarg.h" => "typedef __builtin_va_list va_list;",
        "stdbool.h" => include_str!("include/stdbool.h"),
        "stddef.h" => include_str!("include/stddef.h"),
        "stdint.h" => include_str!("include/stdint.h"),
        "stdio.h" => include_str!("include/stdio.h"),
        "stdlib.h" => include_str!("include/stdlib.h"),
        "string.h" => include_str!("include/string.h"),
        "sys/types.h" => include_str!("include/sys/types.h"),
        "inttypes.h" => "#include <stdint.h>",
        "complex.h" => "#define complex _Complex",
        "stdalign.h" => "#define alignas _Alignas\n#define alignof _Alignof",
        "stdnoreturn.h" => "#define noreturn _Noreturn",
        "setjmp.h" => "typedef __opaque jmp_buf;",
        "signal.h" => "typedef int sig_atomic_t;\ntypedef __opaque sigset_t;",
        "fenv.h" => "typedef __opaque fenv_t, fexcept_t;",
        "math.h" => "typedef float float_t;\ntypedef double double_t;",
        "tgmath.h" => "#include <math.h>",
        "float.h" | "ctype.h" => "",
        "locale.h" | "strings.h" => "#include <stddef.h>",
        "wchar.h" => "#include <stddef.h>\ntypedef unsigned wint_t;\ntypedef __opaque mbstate_t;",
        "uchar.h" => {
            "#include <wchar.h>\ntypedef unsigned short char16_t;\ntypedef unsigned char32_t;"
        }
        "wctype.h" => "#include <wchar.h>",
        "time.h" => include_str!("include/time.h"),
        "sys/time.h" => "#include <time.h>\nstruct timeval { __opaque all; };",
        "sys/stat.h" => "#include <time.h>\nstruct stat { __opaque all; };",
        "pthread.h" => include_str!("include/pthread.h"),
        "unistd.h" | "fcntl.h" | "getopt.h" | "sys/mman.h" | "sys/wait.h" => {
            "#include <sys/types.h>"
        }
        "malloc.h" => "#include <stdlib.h>",
        _ => return None,
    })
}
