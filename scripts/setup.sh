#!/usr/bin/env bash
# Set up .venv with the project and one dependency group of pyproject.toml: setup.sh GROUP
# Trouble on the R side is reported once and is never fatal. Delete .venv to try again.
set -euo pipefail
cd "$(dirname "$0")/.."
group=$1
python=${PYTHON:-python3}
venv=.venv/bin/python

can_install() { [ "$(id -u)" = 0 ] && [ -f /etc/debian_version ]; }

# Install those of these Debian packages that are absent.
debian_install() {
  local absent=() package
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || absent+=("$package")
  done
  [ ${#absent[@]} = 0 ] && return
  echo "Installing ${absent[*]}."
  apt-get update -qq || true  # one unreachable source must not stop the others
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${absent[@]}" >/dev/null
}

# Run a step unless it has already been run for this pyproject.toml and this R.
once() {
  local stamp=.venv/.done-$1 state
  state="$(cksum <pyproject.toml) $(Rscript --version 2>&1 || true)"
  shift
  [ "$(cat "$stamp" 2>/dev/null)" = "$state" ] && return
  "$@"
  echo "$state" >"$stamp"
}

pip_install() { $venv -m pip install -q --disable-pip-version-check "$@"; }

set_up_r() {
  if can_install; then
    # glmnet, which FuzzySimRes needs, is slow to compile, and Debian has it.
    debian_install r-base-dev libtirpc-dev r-cran-glmnet r-cran-reticulate || echo "R could not be installed."
  elif ! command -v Rscript >/dev/null; then
    echo "Going on without R. docs/coming-from-r.md says how to get it."
  fi
}

set_up_project() {
  echo "Installing pyfuzzysim into .venv."
  pip_install 'pip>=25.1'  # the first to know dependency groups
  pip_install -e .
  command -v Rscript >/dev/null || return 0
  local extra
  extra=$($venv -c 'from r_bridge.runtime.environment import *; from r_bridge.runtime.discovery import *; print(extra_for(r_version() or "0"))')
  pip_install -e ".[$extra]" ||
    echo "Going on without rpy2. It needs a C compiler, and the headers of Python, R and libtirpc."
}

set_up_r_packages() { $venv -m r_bridge install || echo "Going on without them."; }

if [ ! -x $venv ] || [ ! -x .venv/bin/pip ]; then
  # Debian ships its own Python without these.
  if can_install && [ "$(command -v "$python")" = /usr/bin/python3 ]; then
    debian_install python3-venv python3-dev
  fi
  "$python" -m venv .venv
fi
once r set_up_r
once project set_up_project
once "$group" pip_install --group "$group"
if [ "${PYFUZZYSIM_NO_CRAN:-}" != 1 ] && command -v Rscript >/dev/null; then
  once r-packages set_up_r_packages
fi
