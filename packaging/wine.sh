#!/bin/bash
# Builds the Windows program and its installer on Debian 12 under Wine, then installs, checks and uninstalls it.
#
#   packaging/wine.sh [prepare] [build] [installer] [check]      default: all four
#
# Run it where `python` has omniplanner's dependencies. The stand-in libraries stay in the test prefix.
set -euo pipefail
source "$(dirname "$0")/debian-tools.sh"
own_screen "$@"
need wine wine64 nsis binutils-mingw-w64-x86-64

dist=$root/dist/windows
export WINEPREFIX=$cache/wine WINEARCH=win64 WINEDEBUG=-all
# numpy needs Microsoft's C runtime. Nothing needs Mono or Gecko, or entries in the host's menu.
export WINEDLLOVERRIDES='ucrtbase=n,b;mscoree=;mshtml=;winemenubuilder.exe='
export WINEPATH='C:\python;C:\python\Library\bin'
python=$WINEPREFIX/drive_c/python
system=$WINEPREFIX/drive_c/windows/system32

# Windows Python cannot use a standard stream that is a Linux file, so all three are pipes.
windows() { : | wine "$@" 2>&1 | cat; }

make_prefix() {
    command -v micromamba >/dev/null || { echo "Install micromamba: it fetches Python for Windows." >&2; exit 2; }
    rm -rf "$WINEPREFIX"
    windows wineboot --init
    windows winecfg -v win10
    wineserver --wait
    micromamba create -y -q -p "$python" --platform win-64 --override-channels -c conda-forge python=3.11
    rm -rf "${python:?}/lib" # it would hide Lib, because Windows ignores case
    cp "$python/ucrtbase.dll" "$system/"
    # Wheels built with Rust ask this library for random bytes. Wine 8 has them under an older name.
    printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$cache/prng.def"
    x86_64-w64-mingw32-ld --shared --entry 0 -o "$system/bcryptprimitives.dll" "$cache/prng.def"
    touch "$WINEPREFIX/ready"
}

prepare() {
    [[ -e $WINEPREFIX/ready ]] || make_prefix
    command -v uv >/dev/null || { echo "Install uv: it fetches the Windows wheels." >&2; exit 2; }
    # The released build has a newer Qt, which does not start under Wine 8.
    sed -E 's/^(pyside6-essentials|shiboken6)==.*/\1==6.9.3/' "$root/packaging/constraints.txt" >"$cache/pins.txt"
    uv pip install -q -c "$cache/pins.txt" \
        --target "$python/Lib/site-packages" --python-version 3.11 \
        --python-platform x86_64-pc-windows-msvc --only-binary :all: -r "$root/pyproject.toml" --extra build
}

build() {
    windows "$python/python.exe" "$(winepath -w "$root/packaging/build.py")" --no-package \
        --dist "$(winepath -w "$dist")" --work 'C:\build'
}

installer() { python "$root/packaging/package.py" --windows "$dist/omniplanner"; }

check() {
    local tester folder home=$WINEPREFIX/drive_c/users/$(id -un)
    tester=("$python/python.exe" "$(winepath -w "$root/packaging/check_installer.py")")
    folder=$home/AppData/Local
    rm -rf "${folder:?}/omniplanner" # so that this is a first start
    [[ ! -L $home/Documents ]] || unlink "$home/Documents" # Wine links it to the real user's
    rm -rf "${home:?}/Documents" && mkdir "$home/Documents"
    windows "${tester[@]}" --install "$(winepath -w "$dist/omniplanner-$version-windows-setup.exe")"
    folder+=/Programs/omniplanner
    # The program must bring the Visual C++ libraries that a new Windows lacks. So it gets neither Wine's
    # stand-ins for them nor, by WINEPATH, those of the Python that built it.
    local own=concrt140,msvcp140,msvcp140_1,msvcp140_2,vcomp140,vcruntime140,vcruntime140_1
    env -u WINEPATH WINEDLLOVERRIDES="$WINEDLLOVERRIDES;$own=n" \
        python "$root/packaging/check.py" --folder "$home/Documents" --pictures "$root/dist/pictures/windows" \
        --window "$folder/omniplanner-window.exe" -- wine "$folder/omniplanner.exe"
    windows "${tester[@]}" --uninstall
}

(($#)) || set -- prepare build installer check
for step; do
    case $step in
    prepare | build | installer | check)
        echo "== $step"
        "$step"
        ;;
    *) echo "Unknown step $step. The steps are prepare, build, installer and check." >&2 && exit 2 ;;
    esac
done
wineserver --wait
