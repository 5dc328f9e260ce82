CARGO ?= cargo
COQC = $(if $(COQBIN),$(COQBIN)/)coqc

.PHONY: demo test test-long test-install bench lint tools

demo: tools
	$(CARGO) run --quiet --locked -- verify examples/bst.wand

# Tests that need VST or clightgen run when those are found, and say so when they are skipped.
test: tools
	$(CARGO) test --locked --no-fail-fast
	if command -v "$${CLIGHTGEN:-clightgen}" >/dev/null; then \
	  $(CARGO) test --locked --lib clightgen -- --ignored; fi

test-long: tools
	WAND2COQ_FUZZ_FACTOR=50 WAND2COQ_FUZZ=100 $(CARGO) test --locked --release --lib
	WAND2COQ_FUZZ_FACTOR=50 $(CARGO) test --locked --release --test suite -- trust::

test-install: tools
	CARGO='$(CARGO)' bash tests/install.sh

# `make bench ONLY=scale` runs one group: check, coqc, vst, lsp, scale or first-use.
bench: tools
	$(CARGO) bench --locked --bench ratios -- $(ONLY)

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- --deny warnings

tools:
	@command -v $(CARGO) >/dev/null || { echo 'Install Rust 1.89 or later: https://rustup.rs' >&2; exit 1; }
	@command -v '$(COQC)' >/dev/null || sh scripts/install-coq.sh
