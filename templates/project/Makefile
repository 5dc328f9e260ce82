# `make -j` proves every .wand file and has Coq recheck what has changed.

WAND2COQ ?= wand2coq
# The logic that Coq checks against: bundled or vst.
TARGET = bundled
# Further options, such as -I include or -D NDEBUG.
OPTIONS =
# Files, and folders to search for .wand files.
SOURCES = .

MAKEFLAGS += --keep-going --no-builtin-rules
.PHONY: all clean always

all: build/rules.mk

# This writes the Coq files too. It touches only those that change.
build/rules.mk: always
	@$(WAND2COQ) make-rules --target $(TARGET) $(OPTIONS) $(SOURCES)

ifneq ($(MAKECMDGOALS),clean)
include build/rules.mk
endif

clean:
	rm -rf build
	test ! -d proofs || find proofs \( -name '*.vo' -o -name '*.vo[ks]' -o -name '*.glob' \
	  -o -name '.*.aux' \) -exec rm {} +
