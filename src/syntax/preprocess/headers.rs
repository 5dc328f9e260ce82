//! The standard headers, for x86-64. They hold the types and macros, spelled so as to give the
//! trees that GCC's and glibc's give. They declare few functions: only a body under contract is
//! checked, and it can call no others.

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
        "setjmp.h" => "typedef struct __jump_buffer jmp_buf[1];",
        "signal.h" => "typedef int sig_atomic_t;",
        "float.h" | "math.h" | "tgmath.h" | "fenv.h" | "ctype.h" => "",
        "locale.h" | "strings.h" | "wchar.h" | "wctype.h" => "#include <stddef.h>",
        "time.h" | "unistd.h" | "fcntl.h" | "sys/stat.h" | "sys/time.h" => "#include <sys/types.h>",
        "malloc.h" => "#include <stdlib.h>",
        _ => return None,
    })
}
