"""Build hook: put the notebooks, the data and the git commit inside the wheel."""

import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Bundle(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if self.target_name != "wheel" or version == "editable":
            return
        root = Path(self.root)
        for pattern in (
            "notebooks/*.ipynb",
            "notebooks/[ps]*/*.ipynb",
            "data/**/*.csv",
            "data/**/*.geojson",
            "data/**/*.md",
        ):
            for path in root.glob(pattern):
                build_data["force_include"][str(path)] = (
                    f"navrisk/_bundle/{path.relative_to(root).as_posix()}"
                )
        if (root / ".git").exists():
            command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            stamp = Path(self._scratch.name, "COMMIT")
            try:
                stamp.write_bytes(subprocess.run(command, cwd=root, capture_output=True, check=True).stdout)
            except (OSError, subprocess.CalledProcessError):
                return
            build_data["force_include"][str(stamp)] = "navrisk/_bundle/COMMIT"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
