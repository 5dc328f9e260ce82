//! Programs of any size, to see how costs grow.

/// Each function loads, branches and stores, and all but the first call the one before.
pub fn with_functions(count: usize) -> String {
    let function = |index: usize| {
        let call = index.checked_sub(1).map(|before| format!("  clamp_{before}(p);\n"));
        format!(
            "/*@ with a: Z;\n    requires p |-> a;\n    \
             ensures EX b, 0 <= b <= {index} + 1 && p |-> b;\n@*/\n\
             void clamp_{index}(int *p)\n{{\n{}  int x = *p;\n  \
             if (x == 0)\n    *p = {index} + 1;\n  else\n    *p = 0;\n}}\n\n",
            call.unwrap_or_default()
        )
    };
    (0..count).map(function).collect()
}

/// One function that moves a count through two cells, five statements for each increment.
pub fn with_statements(count: usize) -> String {
    let rounds = count / 5;
    let body = "  x = *p;\n  x = x + 1;\n  *q = x;\n  y = *q;\n  *p = y;\n".repeat(rounds);
    format!(
        "/*@ with a: Z;\n    requires 0 <= a <= 1000 && p |-> a ** q |-> _;\n    \
         ensures p |-> a + {rounds} ** q |-> _;\n@*/\n\
         void count(int *p, int *q)\n{{\n  int x, y;\n{body}}}\n"
    )
}
