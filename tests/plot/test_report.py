"""The page of `--report`, in a headless browser."""

import json
import shutil
from itertools import pairwise
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from support.peaks import AP1, TATA, fasta, planted, random_peaks

from dipwm_index import UsageError, write_report
from dipwm_index.demo import DEMO_SEQUENCE
from dipwm_index.plot import report

HOSTILE = '<script>alert("x")</script><img/src=x>'
PEAKS = planted(planted(random_peaks(400), AP1, 0.4, seed=1), TATA, 0.8, seed=2)


@pytest.fixture(scope="module")
def browser():
    # With both named, Selenium looks for nothing to download.
    if not ((program := shutil.which("chromium")) and (driver := shutil.which("chromedriver"))):
        pytest.skip("the report's tests need chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "no-proxy-server"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        yield started


@pytest.fixture
def page(browser, cli):
    """Runs a command and opens its report, which must ask for nothing and log nothing."""
    address = Path("page.html").absolute().as_uri()

    def show(*arguments, width=1280):
        outcome = cli(*arguments, "--report", "page.html")
        assert outcome.status == 0, outcome.err
        screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get(address)
        return outcome.rows

    browser.get("about:blank")
    browser.get_log("performance")
    yield show
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = [own["params"] for own in events if own["method"] == "Network.requestWillBeSent"]
    assert {own["request"]["url"] for own in asked} - {"data:,"} == {address}
    assert browser.get_log("browser") == []


def texts(browser, selector):
    return [own.text for own in browser.find_elements(By.CSS_SELECTOR, selector) if own.text]


def shown_rows(browser):
    script = """return [...document.querySelectorAll("tbody tr")].filter((row) => row.offsetHeight)
        .map((row) => [...row.querySelectorAll(".text, .number")].map((cell) => cell.innerText))"""
    return browser.execute_script(script)


def test_the_table_is_the_printed_one_and_sorts_and_filters(demo, page, browser):
    rows = [list(row.values()) for row in page("enrich", fasta("p.fa", PEAKS))]
    assert shown_rows(browser) == rows
    for title, column, kind in (
        ("pvalue", 3, float),
        ("motif", 0, str),
        ("peaks with site", 5, int),
    ):
        for falling in (False, True):
            browser.find_element(By.XPATH, f"//button[text()='{title}']").click()
            right = sorted(rows, key=lambda row: kind(row[column]), reverse=falling)
            assert shown_rows(browser) == right
    browser.find_element(By.ID, "filter").send_keys("ata")
    assert {row[0] for row in shown_rows(browser)} == {"TATA_DEMO", "GATA2_DEMO"}
    assert texts(browser, "#shown") == ["2 of 6 motifs"]


@pytest.mark.parametrize("command", ["enrich", "discover"])
def test_names_and_paths_are_shown_as_text(page, browser, cli, command):
    motifs = DEMO_SEQUENCE.with_name("motifs.dpwm").read_text()
    Path("m.dpwm").write_text(motifs.replace("TATA_DEMO", HOSTILE).replace("AP1_DEMO", "<script>"))
    assert cli("build", "m.dpwm", "--ratio", 0.99).status == 0
    page(command, fasta("<b>&amp;.fa", [*PEAKS, "A"]))
    assert {HOSTILE, "<script>"} <= {cell for row in shown_rows(browser) for cell in row}
    assert HOSTILE in texts(browser, "section")[0]
    assert texts(browser, "code") == [f"dipwm-index {command} '<b>&amp;.fa' --report page.html"]
    assert "<b>&amp;.fa: 1 of 401 sequences are shorter" in texts(browser, ".notes")[0]
    assert "<b>&amp;.fa: 400 sequences used, of 80 letters on average" in texts(browser, "dd")
    assert len(browser.find_elements(By.CSS_SELECTOR, "script, img")) == 1


def test_a_new_motif_stands_letter_by_letter_over_its_nearest(demo, page, browser):
    page("discover", fasta("p.fa", planted(PEAKS, TATA, 0.5)), "--max-motifs", 1)
    script = """return [...document.querySelectorAll("section .logo")].map((logo) =>
        [...logo.querySelectorAll("use")].map((own) => [own, own.getBoundingClientRect()])
        .filter(([, box]) => box.height > 20)
        .map(([own, box]) => own.href.baseVal + Math.round(box.x)))"""
    new, known = map(set, browser.execute_script(script))
    assert len(new) == len(TATA)
    assert len(known) >= 6
    assert known <= new
    assert any("are made-up demo data" in fact for fact in texts(browser, "dd"))


def test_the_pictures_show_the_auroc_and_where_the_sites_lie(demo, page, browser):
    peaks = [text[:60] + TATA + text[71:] for text in random_peaks(200)] + random_peaks(seed=1)
    first, *_ = page("enrich", fasta("p.fa", peaks))
    script = """return [...document.querySelectorAll("section polyline.peaks")]
        .map((line) => [...line.points].map((point) => [point.x / 100, 1 - point.y / 100]))"""
    curve, places, *_ = browser.execute_script(script)
    area = sum((x - u) * (y + v) / 2 for (u, v), (x, y) in pairwise(curve))
    shares = (int(first[f"{side}_with_site"]) / 500 for side in ("peaks", "controls"))
    assert "Sites in {:.0%} of peaks, {:.0%} of".format(*shares) in texts(browser, "section")[0]
    assert area == pytest.approx(float(first["auroc"]), abs=0.01)
    assert max(places, key=lambda point: point[1])[0] == pytest.approx(65.5 / 80, abs=0.04)


@pytest.mark.parametrize("command", ["enrich", "discover"])
def test_a_narrow_page_does_not_scroll_sideways(demo, page, browser, command):
    page(command, fasta("p" * 80, PEAKS), width=360)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("command", ["enrich", "discover"])
def test_nothing_significant_is_said_plainly(demo, page, browser, command):
    page(command, fasta("p.fa", random_peaks()))
    assert texts(browser, ".answer b") == ["Nothing significant."]
    assert texts(browser, "section") == []


def test_a_long_table_is_cut_and_says_so(demo, page, browser, monkeypatch):
    monkeypatch.setattr(report, "MAX_REPORT_ROWS", 4)
    page("enrich", fasta("p.fa", PEAKS))
    assert len(shown_rows(browser)) == 4
    assert "The best 4 of 6 motifs" in texts(browser, "h2")


def test_only_findings_have_a_report(demo):
    with pytest.raises(UsageError, match="not a DataFrame"):
        write_report(demo.enrich(PEAKS).to_pandas(), "page.html")
