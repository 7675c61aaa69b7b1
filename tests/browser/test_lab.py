import json
import os
import secrets
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect
from support import navrisk, until

IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
RUN_ALL = "window.jupyterapp.commands.execute('notebook:run-all-cells')"


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """JupyterLab on loopback, over a fresh copy of the workbook. Gives a function that opens a notebook."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    navrisk("init", "copy", cwd=home)
    settings = home / "config" / "lab" / "user-settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    environment = os.environ | {
        f"JUPYTER_{part.upper()}_DIR": str(home / part) for part in ("config", "data", "runtime")
    }
    environment |= {
        "JUPYTER_TOKEN": token,
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
    ]
    command += ["--expose-app-in-browser", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with (home / "log.txt").open("wb") as log:
        server = subprocess.Popen(command, cwd=home / "copy", env=environment, stdout=log, stderr=log)

    def run(page, notebook):
        page.goto(
            f"{address}lab/workspaces/{Path(notebook).name}/tree/notebooks/{notebook}.ipynb?token={token}"
        )
        page.wait_for_function(IDLE)
        page.evaluate(RUN_ALL)

    try:
        [found] = until(lambda: [p for p in home.glob("runtime/jpserver-*.json") if p.stat().st_size])
        address = json.loads(found.read_bytes())["url"]
        yield run
    finally:
        server.terminate()
        server.wait()


@pytest.mark.parametrize(
    "name, moved, verdict",
    [
        ("watch_queue", "request_rate 39", f"Q = {600 / (735 + 39 * 11):.2f}: critical"),
        ("barrier_degradation", "duration_min 110", "110 min"),
        ("fairway_risk", "danger_m 75", f"{0.00663 * 176.8 - 0.0488 * 75 + 6.73:.1f} kn"),
        ("information_availability", "mean_downtime_min 55", f"{360 / 415:.4f}"),
        ("retrofit_safety", "to_level 5", f"removes {100 * (0.22 - 0.07) / 0.93:.0f} %"),
    ],
)
def test_an_explorer_follows_its_slider(lab, page, name, moved, verdict):
    lab(page, f"papers/{name}")
    shown, picture = page.locator(".navrisk-verdict b").first, page.locator("img.widget-image")
    expect(shown).not_to_contain_text(verdict)
    before = picture.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowLeft")
    expect(shown).to_contain_text(verdict)
    expect(page.locator(".navrisk-command")).to_contain_text(f"navrisk run {name}")
    expect(page.locator(".navrisk-command")).to_contain_text(f"-p {moved}")
    expect(picture).not_to_have_attribute("src", before)


def test_an_uploaded_file_replaces_the_example(lab, page, file):
    lab(page, "studies/rank_failure_modes")
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload").click()
    chooser.value.set_files(file("component,failure_mode,severity,probability,detection", "a,b,2,3,4"))
    expect(page.get_by_text("Chosen. Run all cells.")).to_be_visible()
    page.evaluate(RUN_ALL)
    expect(page.get_by_text("the highest RPN is 24")).to_be_visible()


def test_a_misspelt_parameter_is_refused(lab, page):
    lab(page, "studies/size_watch")
    page.evaluate(
        """() => {
            const cell = window.jupyterapp.shell.currentWidget.content.model.cells.get(1).sharedModel;
            cell.setSource(cell.getSource().replace("channels = 1", "chanels = 2"));
        }"""
    )
    page.evaluate(f"{RUN_ALL}.catch(() => null)")
    expect(page.get_by_text("Did you mean channels?")).to_be_visible()
