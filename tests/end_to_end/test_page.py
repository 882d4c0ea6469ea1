"""index.html, as its text and in a real browser."""

import json
import re
import shutil
from html import unescape
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from nucmech.analysis.overview.findings import Item
from nucmech.analysis.overview.samples import COLUMNS
from nucmech.analysis.overview.similarity import clustered
from nucmech.plots.clustering import draw_clustering
from nucmech.plots.overview import Picture, details_part, findings_part, samples_part
from nucmech.plots.page import save_html
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from project import run

BROWSER = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
in_a_browser = pytest.mark.skipif(not BROWSER, reason="install Chromium")
HOSTILE = "<img src=x onerror=alert(1)><script>alert(2)</script> & co"
# The page forbids scripts, so frames around it ask the browser what it made of it.
PROBE = """<iframe src="{page}" width="1280" height="800"></iframe>
<iframe src="{page}" width="375" height="700"></iframe><pre></pre><script>
async function measure(frame) {{
  const page = frame.document;
  const found = {{
    visible: page.body.innerText,
    tableTop: page.querySelector(".samples").getBoundingClientRect().top,
    scripts: page.scripts.length,
    text: page.body.textContent,
  }};
  page.querySelectorAll("details").forEach(details => details.open = true);
  await Promise.all([...page.images].map(image => {{
    image.loading = "eager";
    return image.complete || new Promise(done => image.onload = image.onerror = done);
  }}));
  found.images = [...page.images].map(image => image.naturalWidth);
  found.overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
  return found;
}}
onload = async () => {{
  const found = [await measure(frames[0]), await measure(frames[1])];
  document.querySelector("pre").textContent = JSON.stringify(found);
}};</script>"""


def opened(page, scratch):
    """What Chromium shows of a page, on a laptop and on a phone."""
    probe = scratch / "probe.html"
    probe.write_text(PROBE.format(page=page.as_uri()))
    options = ["--headless", "--no-sandbox", "--allow-file-access-from-files", "--dump-dom"]
    options += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    options += ["--virtual-time-budget=20000", f"--user-data-dir={scratch}/browser"]
    printed = run([BROWSER, *options, probe.as_uri()], scratch)
    return json.loads(unescape(re.search(r"<pre>(.*?)</pre>", printed, re.DOTALL)[1]))


def test_the_page_has_every_figure_and_only_links_that_lead_somewhere(demo):
    folder = demo / "results/demo"
    page = (folder / "index.html").read_text()
    figures = list(demo.glob("results/*/figures/**/*.png"))
    assert page.count("<figcaption>") == page.count('src="data:image/png') == len(figures)
    links = {unquote(link) for link in re.findall(r'href="([^#"]+)"', page)}
    assert all((folder / link).is_file() for link in links) and "{{" not in page
    assert {"tracks/minimal.occupancy.bw", "tables/samples.tsv", "igv_session.xml"} <= links
    for words in ("in_vivo_2.fragments.bed", "per_bp_r", "verdict", "No check raised a warning"):
        assert words in page


def test_its_findings_are_the_numbers_of_the_tables(demo):
    tables = demo / "results/demo/tables"
    findings = (tables.parent / "index.html").read_text().partition("<h2>Samples")[0]
    calls = pd.read_csv(tables / "simulated_in_vivo.nucleosomes.bed", sep="\t", header=None)
    quality = read_table(tables / "quality/simulated_in_vivo.tsv").set_index("item")["value"]
    changes = read_table(tables / "compare/mutant.nucleosomes.tsv")
    for words in (
        "from simulated data",
        f"{len(calls):,} in simulated_in_vivo",
        f"{quality['repeat length (bp)']:.0f} bp in simulated_in_vivo",
        f"{(changes['occupancy_q'] < 0.05).sum()} changed in occupancy",
        f"{len(changes):,} nucleosomes were tested",
    ):
        assert words in findings
    samples = read_table(tables / "samples.tsv").set_index("sample")
    assert samples["reads"].filter(like="in_vivo").sum() == quality["reads"]
    assert samples.loc["simulated_mutant 1", "closest_sample"] == "simulated_mutant 2"
    assert samples["outlier_in"].isna().all()


def test_the_tables_have_the_rows_that_the_findings_look_for(demo):
    tables = demo / "results/demo/tables"
    paths = [*tables.glob("quality/*.tsv"), *tables.glob("*/*.summary.tsv")]
    items = pd.concat(map(read_table, paths))["item"].dropna()
    # The demo has no size factors; test_overview.py holds that row to its source.
    assert [item for item in Item if not items.str.startswith(item).any()] == [Item.OVERALL]
    groups = read_table(tables / "compare/mutant.groups.tsv")
    assert groups["measure"].str.startswith(Item.REPEAT_LENGTH).any()


def test_the_session_has_every_track_and_call(demo):
    folder = demo / "results/demo"
    session = ElementTree.parse(folder / "igv_session.xml").getroot()
    assert (folder / f"{session.get('genome')}.fai").is_file()
    named = {folder / resource.get("path") for resource in session.iter("Resource")}
    assert named == {*folder.glob("tracks/**/*.bw"), *folder.glob("tables/*.bed")}


@in_a_browser
def test_a_browser_shows_findings_and_samples_first_and_the_rest_on_unfolding(demo, tmp_path):
    laptop, phone = opened(demo / "results/demo/index.html", tmp_path)
    assert "repeat length" in laptop["visible"] and laptop["tableTop"] < 500
    assert "verdict" in laptop["text"] and "verdict" not in laptop["visible"]
    assert len(laptop["images"]) > 20 and min(laptop["images"]) > 500
    assert laptop["overflow"] == phone["overflow"] == 0


@pytest.mark.slow
@in_a_browser
def test_48_samples_stay_light_and_users_text_stays_text(tmp_path):
    names = [HOSTILE, *(f"a_long_name_of_a_condition_{n // 3} {n % 3}" for n in range(1, 48))]
    datasets = {name: name.split()[0] for name in names}
    samples = pd.DataFrame({"sample": names, "dataset": datasets.values(), "file": HOSTILE})
    samples = samples.reindex(columns=COLUMNS).assign(reads=1e6, closest_sample=HOSTILE)
    samples["outlier_in"] = ["reads", *[None] * 47]
    r = np.corrcoef(np.random.default_rng(0).normal(size=(48, 9)))
    in_order, tree = clustered(pd.DataFrame(r, names, names))
    png = tmp_path / "a & b.png"
    save_figure(draw_clustering(in_order.reset_index(names="sample"), tree, datasets, ""), [png])
    pictures = [Picture(section, HOSTILE, HOSTILE, png) for section in ["Samples", *["Paper"] * 96]]
    notes = {"file": HOSTILE, "format": "BED", "kept": 1, "dropped": {HOSTILE: 1}}
    tables = [("Models", HOSTILE, pd.DataFrame({HOSTILE: [HOSTILE]})), ("Regions", "", samples[:0])]
    told = [(HOSTILE, HOSTILE, [HOSTILE])] * 6
    html = findings_part(told, told, [HOSTILE], "session.xml", is_simulated=False)
    html += samples_part(tmp_path, samples, HOSTILE, samples["sample"], pictures)
    html += details_part(tmp_path, [("a", notes)], pictures, tables)
    save_html(tmp_path / "own.html", html, HOSTILE)

    assert (tmp_path / "own.html").stat().st_size < 1e6
    laptop, phone = opened(tmp_path / "own.html", tmp_path)
    assert len(laptop["images"]) == 97 and min(laptop["images"]) > 500 and not laptop["scripts"]
    assert laptop["overflow"] == phone["overflow"] == 0
    assert laptop["visible"].count("⚠ 1,000,000") == 1 and HOSTILE in laptop["visible"]
    assert "Regions" not in laptop["text"] and "Duplicates" not in laptop["visible"]
