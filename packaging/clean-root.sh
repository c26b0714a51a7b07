#!/bin/bash
# Checks the Linux archive in a minimal Debian 12 that has a font and no Python: as an ordinary user, from a
# read-only folder whose path has spaces and accents. Needs root, and `python packaging/build.py` first.
set -euo pipefail
source "$(dirname "$0")/debian-tools.sh"
own_screen "$@"

debian=$cache/debian
user=1000
folder='/opt/Épicerie de la Côte'
home='/home/Zoë Müller'

if [[ ! -e $debian/ready ]]; then
    need debootstrap
    rm -rf --one-file-system "$debian"
    debootstrap --variant=minbase --include=fontconfig-config,fonts-dejavu-core bookworm "$debian" >"$cache/debootstrap.log"
    echo "zoe:x:$user:$user::$home:/bin/sh" >>"$debian/etc/passwd"
    touch "$debian/ready"
fi
if compgen -G "$debian/usr/bin/python*"; then
    echo "$debian has Python, so it proves nothing. Delete it." >&2 && exit 1
fi

rm -rf "$debian$folder" "$debian$home"
mkdir -p "$debian$folder" "$debian$home"
tar -xf "$root/dist/omniplanner-$version-linux-$(uname -m).tar.gz" -C "$debian$folder"
chmod -R a-w "$debian$folder"
cp "$XAUTHORITY" "$debian$home/.Xauthority"
chown -R $user:$user "$debian$home"

# Its own /proc lasts only as long as the program, so nothing stays mounted.
inside=(
    unshare --pid --kill-child --mount-proc --root="$debian" --wd="$home"
    setpriv --reuid="$user" --regid="$user" --clear-groups --pdeathsig=KILL
    env -S '-i OMNIPLANNER_PROCESSOR=${OMNIPLANNER_PROCESSOR}' # the one variable that check.py sets
    # A forecast's last digit depends on OpenBLAS's choice of routines, so it must be the package's.
    ${OPENBLAS_CORETYPE:+"OPENBLAS_CORETYPE=$OPENBLAS_CORETYPE"}
    HOME="$home" LANG=C.UTF-8 PATH=/usr/bin:/bin DISPLAY="$DISPLAY"
)
"${inside[@]}" "$folder/omniplanner/add-to-menu.sh"
grep -qF "Exec=\"$folder/omniplanner/omniplanner\"" "$debian$home/.local/share/applications/omniplanner.desktop"
python "$root/packaging/check.py" --folder "$debian$home" --pictures "$root/dist/pictures/linux" \
    -- "${inside[@]}" "$folder/omniplanner/omniplanner"
