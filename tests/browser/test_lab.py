import json
import os
import re
import secrets
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect
from support import navrisk, results, until

from navrisk.workbook._notebook import _catalog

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
        path = f"notebooks/{notebook}.ipynb"
        if not page.url.startswith(address):  # loading JupyterLab again would take longer than a notebook
            page.goto(f"{address}lab?token={token}")
            page.locator(".jp-Launcher").wait_for()
        page.evaluate("window.jupyterapp.shell.currentWidget?.dispose()")
        page.evaluate(
            "async path => void await window.jupyterapp.commands.execute('docmanager:open', {path})", path
        )
        page.wait_for_function(IDLE)
        page.evaluate(RUN_ALL)

    try:
        [found] = until(lambda: [p for p in home.glob("runtime/jpserver-*.json") if p.stat().st_size])
        address = json.loads(found.read_bytes())["url"]
        run.folder = home / "copy"
        yield run
    finally:
        server.terminate()
        server.wait()


@pytest.fixture(scope="module")
def page(browser):
    """One for all these tests."""
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.set_default_timeout(120_000)
    yield page
    page.close()


def show_only_the_explorer(path):
    """All the code up to it still runs. Showing the text, tables and figures would take twice as long."""
    notebook = json.loads(path.read_bytes())
    code = [cell | {"outputs": []} for cell in notebook["cells"] if cell["cell_type"] == "code"]
    place = next(i for i, cell in enumerate(code) if "skip-execution" in cell["metadata"].get("tags", ()))
    parameters, *method = code[:place]
    no_figures = "%%capture\n%env NAVRISK_LEDGER=ledger.json"
    joined = "\n".join([no_figures, *("".join(cell["source"]) for cell in method)])
    notebook["cells"] = [parameters, method[0] | {"source": joined}, code[place]]
    path.write_text(json.dumps(notebook))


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
    show_only_the_explorer(lab.folder / "notebooks" / "papers" / f"{name}.ipynb")
    lab(page, f"papers/{name}")
    shown, picture = page.locator(".navrisk-verdict b").first, page.locator("img.widget-image")
    expect(shown).not_to_contain_text(verdict)
    before = picture.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowLeft")
    expect(shown).to_contain_text(verdict)
    expect(page.locator(".navrisk-command")).to_contain_text(f"navrisk run {name}")
    expect(page.locator(".navrisk-command")).to_contain_text(f"-p {moved}")
    expect(picture).not_to_have_attribute("src", before)


def command(page, name):
    page.evaluate("name => window.jupyterapp.commands.execute(name)", name)


def edit_cell(page, holding, old, new):
    """Change the first cell that holds some text, and make it the active one."""
    page.evaluate(
        """([holding, old, now]) => {
            const notebook = window.jupyterapp.shell.currentWidget.content;
            const sources = [...notebook.model.cells].map(cell => cell.sharedModel);
            notebook.activeCellIndex = sources.findIndex(cell => cell.getSource().includes(holding));
            const cell = sources[notebook.activeCellIndex];
            cell.setSource(cell.getSource().replace(old, now));
        }""",
        [holding, old, new],
    )


def restart(page):
    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    page.wait_for_function(IDLE)
    command(page, "notebook:clear-all-cell-outputs")


def test_upload_run_restart_run_again_and_report(lab, page, file, tmp_path):
    lab(page, "studies/analyse_outages")
    for name in ("notebooks", "data"):
        expect(page.locator(".jp-DirListing-itemText", has_text=name)).to_be_visible()
    expect(page.get_by_role("button", name="Make the report")).to_be_attached()
    with page.expect_download() as download:
        page.get_by_text("Template to fill in").click()
    header = Path(download.value.path()).read_text().strip()
    log = file(header, "2024-02-01 10:00,2024-02-01 13:00,Kish", "2024-05-07 08:00,2024-05-07 12:00,Kish")
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload").click()
    chooser.value.set_files(log)
    expect(page.get_by_text("Chosen. Run all cells.")).to_be_visible()
    answer = page.get_by_text("the log has 2 outages and 7 h down")
    command(page, "notebook:run-all-cells")
    expect(answer).to_be_attached()
    restart(page)
    expect(answer).to_have_count(0)
    command(page, "notebook:run-all-cells")
    expect(answer).to_be_attached()
    expect(page.get_by_text("Out of date", exact=True)).to_have_count(0)

    page.get_by_role("button", name="Make the report").click()
    page.get_by_role("link", name="reports/analyse_outages-input/report.html").click()
    expect(page.frame_locator(".jp-HTMLViewer iframe").locator("#findings")).to_contain_text(
        "2 outages and 7 h down"
    )
    folder = lab.folder / "notebooks" / "studies"
    navrisk(
        "run", "analyse_outages", "-p", "log", folder / "uploads" / log.name, "--out", "out", cwd=tmp_path
    )
    made = folder / "reports" / "analyse_outages-input" / "report.html"
    assert made.read_bytes() == (tmp_path / "out" / "report.html").read_bytes()


def test_results_for_old_parameters_say_so(lab, page):
    lab(page, "studies/rank_failure_modes")
    notices = page.get_by_text("Out of date", exact=True)
    edit_cell(page, "# Parameters", "high_severity = 9", "high_severity = 7")
    command(page, "docmanager:save")
    edit_cell(page, "book.conclude(", "", "")
    command(page, "notebook:run-cell")
    expect(page.get_by_text("The parameters cell was edited but not run")).to_be_attached()
    for cell in ("# Parameters", "= start(", "book.conclude("):
        edit_cell(page, cell, "", "")
        command(page, "notebook:run-cell")
    expect(page.get_by_text("You changed high_severity. The results below")).to_be_attached()
    expect(page.get_by_text("You changed high_severity. Cells above have not run")).to_be_attached()
    command(page, "notebook:run-all-cells")
    expect(notices).to_have_count(0)


def test_a_misspelt_parameter_is_refused(lab, page):
    lab(page, "studies/size_watch")
    edit_cell(page, "# Parameters", "channels = 1", "chanels = 2")
    page.evaluate(f"{RUN_ALL}.catch(() => null)")
    expect(page.get_by_text("Did you mean channels?")).to_be_visible()


def test_columns_are_matched_and_a_choice_is_pressed_and_a_batch_run_repeats_them(lab, page, tmp_path):
    folder = lab.folder / "notebooks" / "studies"
    (folder / "made_up_logs").mkdir()
    (folder / "made_up_logs" / "lights.csv").write_text(
        "Light,Dark=1,Lit,Type\n"
        "Mole,2025-01-14 06:00,2025-01-14 08:00,Failure\n"
        "Mole,2025-07-14 06:00,2025-07-17 06:00,Cancelled\n"
        "Mole,2025-08-19 13:00,2025-08-19 16:00,Failure\n"
    )
    shutil.copy(_catalog.entry("analyse_outages").path, folder / "lights.ipynb")
    lab(page, "studies/lights")
    expect(page.get_by_role("button", name="Make the report")).to_be_attached()
    page.get_by_role("combobox", name="log").fill("made_up_logs/*.csv")
    page.get_by_role("combobox", name="log").press("Enter")
    expect(page.get_by_text("Chosen. Run all cells.")).to_be_visible()
    page.evaluate(f"{RUN_ALL}.catch(() => null)")

    for header, name in (("Dark=1", "start"), ("Lit", "end")):
        column = page.locator(".navrisk-column", has=page.get_by_text(header, exact=True))
        expect(column).to_contain_text("2025-01-14")
        label = column.locator("option", has_text=re.compile(f"^{name}:")).text_content()
        column.locator("select").select_option(label=label)
        expect(page.get_by_text(re.compile(f"columns is .*{name}: {header}"))).to_be_visible()
    expect(page.get_by_text("3 rows read, 3 used")).to_be_visible()
    page.get_by_role("button", name=re.compile("^'Cancelled' does not count|^Only 'Failure'")).click()
    expect(page.get_by_text("3 rows read, 2 used")).to_be_visible()

    command(page, "notebook:run-all-cells")
    expect(page.get_by_text("the log has 2 outages and 5 h down")).to_be_attached()
    page.get_by_role("button", name="Match the columns of log").click()
    expect(page.locator(".navrisk-column")).to_have_count(4)
    page.get_by_role("button", name="Make the report").click()
    expect(page.get_by_role("link", name="reports/analyse_outages-_/report.html")).to_be_visible()
    command(page, "docmanager:save")
    until(lambda: "start: Dark" in (folder / "lights.ipynb").read_text(encoding="utf-8"))
    navrisk("run", folder / "lights.ipynb", "--out", "out", cwd=tmp_path)
    assert (results(tmp_path / "out")["downtime_h"], results(tmp_path / "out")["questions"]) == (2 + 3, None)
