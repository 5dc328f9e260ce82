#!/usr/bin/env bash
# Installs wand2coq from the package archive and from a git URL, and has each binary verify
# bst.wand outside the checkout, with a cache of its own. The git install takes what is committed.
set -euo pipefail
cargo=${CARGO:-cargo}
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$checkout/target/install

try() {
  local root=$work/$1
  shift
  "$cargo" install --quiet --locked --debug --root "$root" "$@"
  cp "$checkout/examples/bst.wand" "$root"
  (cd "$root" && bin/wand2coq --version && WAND2COQ_CACHE=cache bin/wand2coq verify bst.wand)
}

rm -f "$CARGO_TARGET_DIR"/package/wand2coq-*.crate
"$cargo" package --quiet --locked --no-verify --allow-dirty --manifest-path "$checkout/Cargo.toml"
tar -xzf "$CARGO_TARGET_DIR"/package/wand2coq-*.crate -C "$work"
try from-archive --path "$work"/wand2coq-*
try from-git --git "file://$checkout" --rev "$(git -C "$checkout" rev-parse HEAD)" wand2coq
