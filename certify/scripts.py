"""Running a Python file that the user has named. It is their own
program, and is trusted as such.
"""

import runpy
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .errors import InputError


def run_script(
    script: Path, arguments: Sequence[str] = (), run_name: str = "__main__"
) -> dict[str, Any]:
    """As `python script` would. Returns its variables."""
    if not script.is_file():
        raise InputError(f"there is no file {script}")
    saved = sys.argv, list(sys.path)
    sys.argv = [str(script), *arguments]
    sys.path.insert(0, str(script.resolve().parent))
    try:
        return runpy.run_path(str(script), run_name=run_name)
    except SystemExit as stop:
        if stop.code not in (None, 0):
            raise InputError(f"{script} exited with {stop.code}") from None
        return {}
    except Exception as error:
        raise InputError(f"{script} stopped with {type(error).__name__}: {error}") from None
    finally:
        sys.argv, sys.path[:] = saved
