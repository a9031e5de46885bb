# Sourced by the other scripts: finds the checkout, and installs what is missing.
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# PyQGIS belongs to the system's Python, which may not be the first one on the path.
SYSTEM_PYTHON=/usr/bin/python3
VENV=${KRIGBOX_VENV:-$ROOT/.venv}
RUNTIME_PACKAGES=(qgis python3-qgis qgis-providers python3-scipy python3-matplotlib python3-shapely
    python3-sklearn libopenblas0-pthread fonts-dejavu-core)

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "No apt here, so nothing is installed. This needs the equivalents of: $*"
        return
    fi
    local missing=() package
    for package in "$@"; do
        [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    echo "Installing with apt: ${missing[*]}"
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_venv() {
    [ -x "$VENV/bin/pip" ] && return
    need_packages python3-venv
    "$SYSTEM_PYTHON" -m venv --system-site-packages "$VENV"
}

# need_tools FILE installs a requirements file into the virtual environment. The system's numpy
# and scipy are pinned, because a second numpy breaks QGIS.
need_tools() {
    local stamp
    stamp="$VENV/installed-$(cksum <"$1" | cut -d' ' -f1)"
    [ -f "$stamp" ] && return
    need_venv
    echo "Installing into $VENV with pip: $(grep -v '^#' "$1" | xargs)"
    "$SYSTEM_PYTHON" -c 'import numpy, scipy; print(f"numpy=={numpy.__version__}\nscipy=={scipy.__version__}")' >"$VENV/constraints.txt"
    "$VENV/bin/pip" install -q --disable-pip-version-check -c "$VENV/constraints.txt" -r "$1"
    touch "$stamp"
}

# Debian 12's qgis_process wrapper fails, while the program behind it works.
qgis_process_command() {
    command -v qgis_process.bin || command -v qgis_process
}
