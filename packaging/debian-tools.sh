# What wine.sh and clean-root.sh share. They run on Debian 12.

root=$(cd "$(dirname "$0")/.." && pwd)
cache=${OMNIPLANNER_BUILD_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/omniplanner-build}
version=$(cd "$root/packaging" && python -c 'import project; print(project.VERSION)')
mkdir -p "$cache"

# Installs those of the named Debian packages that are missing.
need() {
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *'ok installed'* ]] || missing+=("$package")
    done
    if ((${#missing[@]})); then
        echo "Installing ${missing[*]}, which needs root." >&2
        apt-get update -qq
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
    fi
}

# Starts the script again, with these arguments, on a virtual screen of its own.
own_screen() {
    if [[ -z ${OMNIPLANNER_OWN_SCREEN:-} ]]; then
        need xvfb xauth xdotool openbox imagemagick poppler-utils
        OMNIPLANNER_OWN_SCREEN=1 exec xvfb-run -a -s '-screen 0 1366x768x24 -noreset' bash "$0" "$@"
    fi
}
