#!/bin/sh
# Creates .venv from uv.lock, fetching uv into .uv if the machine has none.
set -eu
python=${PYTHON:-python3}

if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    echo "relplan needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12" >&2
    exit 1
fi

if uv --version >/dev/null 2>&1; then
    uv=uv
else
    uv=.uv/bin/uv
    # Debian ships venv and pip apart from Python, so try each.
    [ -x "$uv" ] ||
        { "$python" -m venv .uv && .uv/bin/python -m pip install --quiet uv; } >/dev/null 2>&1 ||
        { rm -rf .uv && "$python" -m pip install --quiet --target .uv uv; } ||
        {
            echo "uv could not be fetched. Install it (https://docs.astral.sh/uv/), or on Debian run:" >&2
            echo "  sudo apt-get install python3-venv" >&2
            exit 1
        }
fi

"$uv" sync --frozen --inexact --python "$("$python" -c 'import sys; print(sys.executable)')"
