import json
import os
import re
import secrets
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect
from support import call, navrisk, results, until

from navrisk.workbook._notebook import _catalog

# JupyterLab can miss a new kernel's first status, and asking for its details brings another.
IDLE = """() => {
    const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
    if (kernel?.status === "idle") return true;
    kernel?.requestKernelInfo();
}"""
RUN_ALL = "window.jupyterapp.commands.execute('notebook:run-all-cells')"


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """JupyterLab on loopback, over a fresh copy of the workbook. Gives a function that opens a notebook."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    navrisk("init", "copy", cwd=home)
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

    def run(page, notebook, all_cells=True):
        path = f"notebooks/{notebook}.ipynb"
        if not page.url.startswith(address):  # loading JupyterLab again would take longer than a notebook
            page.goto(f"{address}lab?token={token}")
            page.locator(".jp-Launcher").wait_for()
        page.evaluate("window.jupyterapp.shell.currentWidget?.dispose()")
        page.evaluate(
            "async path => void await window.jupyterapp.commands.execute('docmanager:open', {path})", path
        )
        page.wait_for_function(IDLE, polling=500)
        if all_cells:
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
    expect(page.locator(".navrisk-command")).to_contain_text(f"navrisk run {name}.ipynb")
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


def picture(page, name):
    """For a person to look at."""
    if folder := os.environ.get("NAVRISK_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png")


def test_an_edited_explorer_names_its_copy_and_hides_no_failure(lab, page):
    copy = lab.folder / "notebooks" / "my queue.ipynb"
    shutil.copy(_catalog.entry("watch_queue").path, copy)
    show_only_the_explorer(copy)
    notebook = json.loads(copy.read_bytes())
    notebook["cells"][1]["source"] += (
        "\nstock_case = your_case\ndef your_case(p):\n    1 / (p.request_rate - 13)\n    return stock_case(p)"
    )
    copy.write_text(json.dumps(notebook))
    lab(page, "my queue")
    verdict, line = page.locator(".navrisk-verdict"), page.locator(".navrisk-command code")
    box, figure = page.locator(".widget-text input[type=number]").first, page.locator("img.widget-image")
    for typed, said in (("13", "ZeroDivisionError"), ("-5", "request_rate must be a number from")):
        box.fill(typed)
        box.press("Enter")
        expect(verdict).to_contain_text(said)
        expect(verdict).not_to_contain_text("Q =")
        expect(figure).to_be_hidden()
        expect(line).to_have_count(0)
    picture(page, "explorer_error")
    box.fill("200")  # the slider ends at 80
    box.press("Enter")
    expect(verdict).to_contain_text(f"Q = {600 / (735 + 200 * 11):.2f}")
    expect(box).to_have_value("200")
    expect(figure).to_be_visible()
    assert shlex.split(line.inner_text())[:6] == ["navrisk", "run", copy.name, "-p", "request_rate", "200"]
    expect(page.locator(".navrisk-command")).to_contain_text(f"run this in the folder {copy.parent}")
    picture(page, "explorer")


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload").click()
    assert not chooser.value.element.get_attribute("accept")  # so every kind of file is offered
    chooser.value.set_files(path)
    expect(page.get_by_text("Chosen. Run all cells.")).to_be_visible()


def test_upload_run_reopen_run_again_report_and_pack(lab, page, file, tmp_path):
    folder = lab.folder / "notebooks" / "studies"
    kinds = ["made_up.geojson", "made_up.parquet", "made_up.zst"]
    for name in kinds:
        (folder / name).touch()
    lab(page, "studies/analyse_outages")
    expect(page.get_by_text("Answer", exact=True).last).to_be_in_viewport()
    for name in kinds:
        expect(page.locator(f'datalist option[value="{name}"]')).to_be_attached()
    large = tmp_path / "large.csv"
    large.write_bytes(b"Light,Dark\n" + os.urandom(5_600_000).hex("\n", 500).encode())
    upload(page, large)
    assert large.stat().st_size > 10 * 2**20
    assert (folder / "uploads" / large.name).read_bytes() == large.read_bytes()
    picture(page, "picker")
    page.evaluate(f"{RUN_ALL}.catch(() => null)")
    refusal = page.locator(".jp-OutputArea-output", has_text=re.compile("(InputError|Unsettled): large.csv"))
    expect(refusal).to_be_in_viewport()
    page.wait_for_timeout(1500)  # the view must also stay there
    expect(refusal).to_be_in_viewport()
    picture(page, "refusal")
    for name in ("notebooks", "data"):
        expect(page.locator(".jp-DirListing-itemText", has_text=name)).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Template to fill in").click()
    header = Path(download.value.path()).read_text().strip()
    log = file(header, "2024-02-01 10:00,2024-02-01 13:00,Kish", "2024-05-07 08:00,2024-05-07 12:00,Kish")
    upload(page, log)
    answer = page.get_by_text("the log has 2 outages and 7 h down")
    command(page, "notebook:run-all-cells")
    expect(answer).to_be_attached()
    page.wait_for_timeout(1500)
    expect(answer).to_be_in_viewport()
    picture(page, "answer")

    notebook = folder / "analyse_outages.ipynb"
    command(page, "docmanager:save")
    saved = until(lambda: f"uploads/{log.name}" in (text := notebook.read_text(encoding="utf-8")) and text)
    assert "application/javascript" not in saved
    checked = call(sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", notebook, cwd=folder)
    assert checked.returncode == 0, checked.stdout

    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    lab(page, "studies/analyse_outages", all_cells=False)
    dead = page.get_by_text("model not found").first
    expect(dead).to_have_css("font-size", "0px")
    assert "Run All Cells" in dead.evaluate("node => getComputedStyle(node, '::after').content")
    dead.scroll_into_view_if_needed()
    picture(page, "reopened")
    command(page, "notebook:clear-all-cell-outputs")
    expect(answer).to_have_count(0)
    command(page, "notebook:run-all-cells")
    expect(answer).to_be_attached()
    expect(page.get_by_text("Out of date", exact=True)).to_have_count(0)

    page.get_by_role("button", name="Pack with the inputs").click()
    expect(page.get_by_text("The archive is reports/analyse_outages-input.zip")).to_be_visible()
    picture(page, "packed")
    with zipfile.ZipFile(folder / "reports" / "analyse_outages-input.zip") as archive:
        assert log.read_bytes() in map(archive.read, archive.namelist())
    page.get_by_role("link", name="reports/analyse_outages-input/report.html").click()
    expect(page.frame_locator(".jp-HTMLViewer iframe").locator("#findings")).to_contain_text(
        "2 outages and 7 h down"
    )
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
    expect(page.get_by_text("Did you mean channels?")).to_be_in_viewport()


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
