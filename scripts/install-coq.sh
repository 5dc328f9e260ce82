#!/bin/sh
# Installs Coq where apt can, and otherwise says what to install.
set -eu

give_up() {
  echo "$1" >&2
  echo "Install Coq 8.16 to 8.20: 'sudo apt-get install coq' on Debian or Ubuntu, or" >&2
  echo "'opam install coq.8.20.1' anywhere. Put coqc on the PATH, or set COQBIN to its folder." >&2
  exit 1
}

[ -z "${COQBIN:-}" ] || give_up "There is no coqc in $COQBIN, which COQBIN names."
command -v apt-get >/dev/null || give_up "Coq is missing, and this system has no apt-get."
as_root=
if [ "$(id -u)" != 0 ]; then
  command -v sudo >/dev/null || give_up "Coq is missing, and installing it needs root."
  as_root=sudo
fi

echo "Coq is missing: installing the package coq."
$as_root apt-get update -q || echo "Going on with the package lists at hand." >&2
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends coq ||
  give_up "apt-get could not install Coq."
