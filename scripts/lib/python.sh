# shellcheck shell=bash
# What testing the Python client needs: its pinned packages, in a venv that checkouts share.

need_python_client() {
  local requirements=clients/python/requirements.txt key venv
  python3 -c 'import ensurepip' 2>/dev/null || install_packages python3 python3-venv
  python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))' || fail "the Python client needs Python 3.10"
  key=$({ python3 -VV; cat "$requirements"; } | cksum | cut -d ' ' -f 1)
  venv=${XDG_CACHE_HOME:-$HOME/.cache}/entweave/python-$key
  if [ ! -e "$venv/complete" ]; then
    say "installing the Python client's packages in $venv"
    python3 -m venv --clear "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$requirements" >&2
    touch "$venv/complete"
  fi
  mkdir -p target
  ln -sfn "$venv" target/python
}
