"""`make lowest`: install the wheel afresh with the oldest dependencies that it allows, and run every
notebook.

Only ready-built packages are taken, so a bound that would need a compiler fails too. Standard library only.
"""

import re
import subprocess
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def oldest() -> list[str]:
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    if unbounded := [each for each in wanted if not re.match(r"[\w-]+>=", each)]:
        raise SystemExit(f"Give a lower bound for {', '.join(unbounded)}.")
    return [each.replace(">=", "==", 1) for each in wanted]


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        builder = venv.EnvBuilder(with_pip=True)
        builder.create(folder / "env")
        python = builder.ensure_directories(folder / "env").env_exe

        def run(*words: object) -> None:
            subprocess.run([python, "-m", *map(str, words)], cwd=folder, check=True)

        run("pip", "wheel", "--quiet", "--no-deps", ROOT)
        run("pip", "install", "--quiet", "--only-binary", ":all:", *folder.glob("*.whl"), *oldest())
        run("pip", "check")
        run("navrisk", "reproduce")
        for study in sorted(ROOT.glob("notebooks/studies/*.ipynb")):
            run("navrisk", "run", study.stem)
        run("navrisk", "init", "copy")
        examples = folder / "copy" / "data" / "examples"
        route = ["-p", "ais", examples / "route_ais.csv", "-p", "route", examples / "route.geojson"]
        run("navrisk", "run", "measure_traffic", *route)
        run("navrisk", "sweep", "size_watch", examples / "cases.csv")
    print("Every notebook runs with the lowest allowed versions.")


if __name__ == "__main__":
    main()
