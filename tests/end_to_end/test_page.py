"""index.html, as its text and in a real browser."""

import json
import re
import shutil
from html import unescape
from urllib.parse import unquote

import pandas as pd
import pytest

from nucmech.plots.overview import sections
from nucmech.plots.page import save_page
from project import run

pytestmark = pytest.mark.xdist_group("demo")
BROWSER = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
HOSTILE = "<img src=x onerror=alert(1)><script>alert(2)</script> & co"
# The page forbids scripts, so a frame around it asks the browser what it made of it.
PROBE = """<iframe src="{page}" width="900" height="700"></iframe><pre></pre><script>
onload = () => {{
  const page = frames[0].document;
  document.querySelector("pre").textContent = JSON.stringify({{
    images: [...page.images].map(image => image.naturalWidth),
    scripts: page.scripts.length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    text: page.body.textContent,
  }});
}};</script>"""


def test_the_page_has_every_figure_and_only_links_that_lead_somewhere(demo):
    folder = demo / "results/demo"
    page = (folder / "index.html").read_text()
    figures = list(demo.glob("results/*/figures/**/*.png"))
    assert page.count("<figcaption>") == page.count('src="data:image/png') == len(figures)
    links = {unquote(link) for link in re.findall(r'href="([^#"]+)"', page)}
    assert all((folder / link).is_file() for link in links) and "{{" not in page
    assert {"tracks/minimal.occupancy.bw", "tables/compare/mutant.nucleosomes.tsv"} <= links
    for words in ("simulated data", "in_vivo.bedGraph", "counting noise", "per_bp_r", "verdict"):
        assert words in page


@pytest.mark.skipif(not BROWSER, reason="install Chromium")
def test_a_browser_shows_it_whole_and_keeps_users_text_as_text(demo, tmp_path):
    def opened(page):
        (probe := tmp_path / "probe.html").write_text(PROBE.format(page=page.as_uri()))
        options = ["--headless", "--no-sandbox", "--allow-file-access-from-files", "--dump-dom"]
        options += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path}/browser"]
        printed = run([BROWSER, *options, probe.as_uri()], tmp_path)
        return json.loads(unescape(re.search(r"<pre>(.*?)</pre>", printed, re.DOTALL)[1]))

    found = opened(demo / "results/demo/index.html")
    assert len(found["images"]) > 20 and min(found["images"]) > 500 and found["overflow"] == 0

    notes = {"file": HOSTILE, "format": "BED", "kept": 1, "dropped": {HOSTILE: 1}}
    table = "Models", HOSTILE, pd.DataFrame({HOSTILE: [HOSTILE]})
    save_page(
        tmp_path / "own.html", sections(tmp_path, [("a", notes)], [HOSTILE], [], [table]), HOSTILE
    )
    found = opened(tmp_path / "own.html")
    assert not found["images"] and not found["scripts"] and found["text"].count(HOSTILE) == 7
