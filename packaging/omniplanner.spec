# The one PyInstaller spec, for every system. Run it through build.py.

import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)

import kernels
import licences
import trimming
from project import HERE, ICON, NAME, ROOT, STORE_ENDING, VERSION, WINDOWED_NAME, modules
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

work = Path(workpath)
kernels.compile_all(work / "kernels")
analysis = Analysis(
    [str(HERE / "launcher.py")],
    pathex=[str(ROOT)],
    binaries=trimming.desktop_libraries(),
    datas=[(str(ROOT / folder), f"omniplanner/{folder}") for folder in ("resources", "docs")]
    + [(str(work / "kernels"), kernels.PLACE)]
    # holidays imports each country by name, and reads its own version and its translations from files.
    + collect_data_files("holidays", includes=["**/*.mo"])
    + copy_metadata("holidays"),
    hiddenimports=[*modules(), *collect_submodules("holidays.countries")],
    excludes=trimming.unused_modules(),
)
binaries, datas = trimming.trim(analysis.binaries, analysis.datas, work)
notices = licences.collect(analysis.pure, binaries, analysis.binaries, work)
datas.append((f"omniplanner/{notices.name}", str(notices), "DATA"))
archive = PYZ(analysis.pure)


def version_information(name):
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")[:3]), 0)
    texts = {
        "ProductName": NAME,
        "FileDescription": NAME,  # what Task Manager and "Open with" show
        "ProductVersion": VERSION,
        "FileVersion": VERSION,
        "InternalName": name,
        "OriginalFilename": f"{name}.exe",
    }
    table = info.StringTable("040904B0", [info.StringStruct(*item) for item in texts.items()])
    language = info.VarFileInfo([info.VarStruct("Translation", [0x0409, 1200])])  # English, Unicode
    return info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([table]), language])


def program(name, console):
    looks = {"icon": str(ICON), "version": version_information(name)} if sys.platform == "win32" else {}
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, upx=False, **looks)


# On macOS a windowed program still prints to a terminal, and a console one gets no place in the Dock.
programs = [program(NAME, console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program(WINDOWED_NAME, console=False))
folder = COLLECT(*programs, binaries, datas, name=NAME, upx=False)

if sys.platform == "darwin":
    from mac_icon import icns

    icon = work / "icon.icns"
    icon.write_bytes(icns(ICON.with_suffix(".svg")))
    store_file = {
        "CFBundleTypeName": "omniplanner store",
        "CFBundleTypeExtensions": [STORE_ENDING.lstrip(".")],
        "CFBundleTypeRole": "Editor",
    }
    plist = {"NSHighResolutionCapable": True, "CFBundleDocumentTypes": [store_file]}
    BUNDLE(folder, name=f"{NAME}.app", icon=str(icon), version=VERSION, bundle_identifier=NAME, info_plist=plist)
