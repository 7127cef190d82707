"""The report in a real browser, with no network."""

import html
import json
import os
import re
import shlex
import subprocess

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
from programs import needs

# Moves the pointer to a cell of the heat map and clicks, as a person would, and reports the page.
VISIT = """<script>
function at(row, column, kind) {
  const cells = document.querySelector('#heat-map [data-layer="Cells"]');
  cells.scrollIntoView();
  const box = cells.getBoundingClientRect();
  const clientX = box.left + box.width * column, clientY = box.top + box.height * row;
  const event = new MouseEvent(kind, {clientX, clientY, bubbles: true});
  document.elementFromPoint(clientX, clientY).dispatchEvent(event);
}
const text = (selector) => document.querySelector(selector).innerText;
const all = (selector) => [...document.querySelectorAll(selector)];
const seen = {hiddenAtFirst: document.querySelector(".pair").hidden};
at(ROW, COLUMN, "pointermove");
seen.tip = text("#tip");
at(ROW, COLUMN, "click");
seen.pair = text(".pair p");
seen.command = text(".pair code");
seen.drawn = [...new Set(all(".pair path.first").map((path) => path.dataset.tip.split("\\n")[0]))];
seen.order = all("figure, table").map((element) => element.tagName);
seen.folded = all("details:not([open]) summary").map((element) => element.innerText);
seen.overflow = document.documentElement.scrollWidth - document.documentElement.clientWidth;
seen.leastText = Math.min(...all("svg text").map((one) => one.getBoundingClientRect())
  .filter((box) => box.width).map((box) => Math.max(box.height, box.width / 40)));
seen.fetched = performance.getEntriesByType("resource").length;
document.title = JSON.stringify(seen);
</script>"""


def visit(report, row, column):
    page = report.with_name("visited.html")
    script = VISIT.replace("ROW", str(row)).replace("COLUMN", str(column))
    page.write_text(report.read_text("utf-8") + script, "utf-8")
    flags = ["--headless", "--disable-gpu", "--window-size=1100,1000", "--dump-dom"]
    flags += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += [f"--user-data-dir={page.with_name('profile')}"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []  # Chromium has none for root.
    dom = subprocess.check_output(
        [needs("chromium"), *flags, page.as_uri()], text=True, stderr=subprocess.PIPE, timeout=120
    )
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))


def saved(folder, names):
    """Member k holds one pair that lives for 10 + k, so that neighbours in the list are nearest."""
    members = [
        ced_vtk.Member(name, ced.TVPD([[[0, 10 + k]]] * 12, range(12), delta=1), unit="K")
        for k, name in enumerate(names)
    ]
    ced_vtk.write_ensemble(ced_vtk.Ensemble(tuple(members)), folder / "runs.vtm")
    return folder / "runs.vtm"


def test_a_cell_tells_its_value_and_leads_to_its_pair(tmp_path, cli, monkeypatch):
    names = ["plain", "it's <b>bold</b>", "-dash", "last"]
    cli.json("distance", saved(tmp_path, names), "--beta", 0.5, "--out", tmp_path / "out")
    seen = visit(tmp_path / "out/report.html", 1.5 / 4, 3.5 / 4)
    assert seen["tip"] == "it's <b>bold</b>\nlast\ndistance: 24"
    assert seen["hiddenAtFirst"] and seen["drawn"] == [names[1]]
    assert seen["pair"] == (
        "The distance between it's <b>bold</b> and last is 24, "
        "which is 2 K on average over time and 24% of the members' norm."
    )
    assert seen["fetched"] == 0
    monkeypatch.chdir(tmp_path / "out")
    found = cli.json(*shlex.split(seen["command"])[1:])
    assert (found["members"], found["parameters"]["beta"]) == ([names[1], "last"], 0.5)
    assert found["distance"] == pytest.approx(24, rel=1e-4)


@pytest.mark.long
def test_a_hundred_members_stay_readable(tmp_path, cli):
    runs = saved(tmp_path, [f"member-{k}" for k in range(100)])
    found = cli.json("cluster", runs, "-k", 3, "--method", "medoids", "--out", tmp_path / "out")
    seen = visit(tmp_path / "out/report.html", 0.105, 0.875)
    first, second, distance = re.match(r"\D*(\d+)\D*(\d+) is ([\d,]+)", seen["pair"]).groups()
    assert seen["tip"].startswith(f"member-{first}\nmember-{second}\n")
    expected = np.array(found["matrix"])[int(first), int(second)]
    assert float(distance.replace(",", "")) == pytest.approx(expected, rel=5e-3)
    assert seen["order"] == sorted(seen["order"])  # Figures, then tables.
    assert seen["folded"] == ["Show the 100 rows"]
    assert seen["overflow"] == 0 and seen["leastText"] >= 9
