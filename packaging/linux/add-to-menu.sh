#!/bin/sh
# Adds omniplanner to your applications menu, and lets it open store files. It needs no administrator.
# Run it again after moving this folder. With --remove, it undoes that and leaves your stores.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/omniplanner.desktop
icon=$data/icons/hicolor/scalable/apps/omniplanner.svg
type=$data/mime/packages/omniplanner.xml

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$icon" "$type"
    echo "omniplanner is no longer in your applications menu."
else
    mkdir -p "${entry%/*}" "${icon%/*}" "${type%/*}"
    cat "$here/_internal/omniplanner/resources/icon.svg" >"$icon"
    # A desktop entry unescapes its command twice, and reads % as a code.
    program=$(printf '%s' "$here/omniplanner" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    { grep -v '^Exec=' "$here/omniplanner.desktop" && printf 'Exec="%s" %%F\n' "$program"; } >"$entry"
    cat >"$type" <<'XML'
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-omniplanner">
    <comment>omniplanner store</comment>
    <icon name="omniplanner"/>
    <glob pattern="*.omniplanner"/>
  </mime-type>
</mime-info>
XML
    echo "omniplanner is now in your applications menu."
fi
# A desktop without these two finds the files by itself.
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
