"""What Windows needs done in its own way. On other systems these functions change nothing."""

import os
import re
import sys
from pathlib import Path

_LONG, _LONG_SHARE = "\\\\?\\", "\\\\?\\UNC\\"
_GENERIC_READ, _SHARE_READ_AND_DELETE, _OPEN_EXISTING = 0x80000000, 0x5, 3
_SHARING_VIOLATION = 32

RUNTIME_CURE = (
    "install Microsoft's Visual C++ Redistributable for x64,"
    " from https://aka.ms/vs/17/release/vc_redist.x64.exe"
)


def long_form(path: Path) -> Path:
    """Return the path in the form that Windows lets pass 260 characters."""
    if sys.platform != "win32":
        return path
    whole = os.path.abspath(path)
    if whole.startswith((_LONG, "\\\\.\\")):
        return Path(whole)
    return Path(_LONG_SHARE + whole[2:] if whole.startswith("\\\\") else _LONG + whole)


def without_long_forms(text: str) -> str:
    """Return a message with its paths as a user writes them."""
    return re.sub(r"\\\\\?\\(?=[A-Za-z]:)", "", text.replace(_LONG_SHARE, "\\\\"))


def has_writer(path: Path) -> bool:
    """Return whether any program has the file open for writing, whatever it lets others do."""
    if sys.platform != "win32":
        return False
    import ctypes
    from ctypes import wintypes

    kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    kernel.CreateFileW.restype = wintypes.HANDLE
    # To open a file without sharing it with writers fails while there is one.
    access = wintypes.DWORD(_GENERIC_READ), _SHARE_READ_AND_DELETE
    handle = kernel.CreateFileW(str(long_form(path)), *access, None, _OPEN_EXISTING, 0, None)
    if handle == wintypes.HANDLE(-1).value:
        return ctypes.get_last_error() == _SHARING_VIOLATION
    kernel.CloseHandle(wintypes.HANDLE(handle))
    return False


def lacks_runtime() -> bool:
    """Return whether the Visual C++ runtime is missing. numba needs it, and Python does not."""
    if sys.platform != "win32":
        return False
    import ctypes

    try:
        ctypes.WinDLL("msvcp140")
    except OSError:
        return True
    return False
