"""What is where in an installation: a folder of our own, which gives one ParaView the plugin.

    plugin/CEDPlugin.py   alone, because ParaView runs every file in a plugin folder
    packages/             our packages, and the libraries that ParaView's Python lacks
    site/                 for PYTHONPATH: shows packages/ to ParaView's Python, and to no other
    cache/                what the filters have computed, so that they need not do so again
    installed.json        which ParaView this is for, which libraries it was to get, and from whom

None of ParaView's files change, and deleting the folder undoes it all.
"""

from __future__ import annotations

from pathlib import Path

PLUGIN = Path("plugin", "CEDPlugin.py")
PACKAGES = "packages"
SITE = "site"
RECORD = "installed.json"


def is_for_paraview(entry: str) -> bool:
    """Whether an entry of Python's path lies in an installation."""
    folder = Path(entry)
    return folder.name in (PACKAGES, SITE) and (folder.parent / RECORD).is_file()
