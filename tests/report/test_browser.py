"""The pages in a real browser, with awkward text in every name."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest
import yaml
from plants import census, plant_study
from playwright.sync_api import sync_playwright
from workflow_runs import Project

from vitalaxes.report.page import write_report
from vitalaxes.results import read_json

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH"),
    pytest.mark.filterwarnings("ignore:Glyph .* missing from font"),
]

MARKUP = (
    """</title><script>document.title='ran'</script><img src=x onerror="document.title='ran'"> {{ 7*7 }} $x^$ &amp;"""
)
TITLE = f"Ørkidé 蘭 {MARKUP} {'Llanfair' * 9}"
EDGE, LONG = """<b>"edge" & co's</b>""", "überleben_" + "sehr" * 14
WIDE, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}
STORED = Path(__file__).parents[1] / "stored"


def awkward_study(folder):
    rows = census(years=6, plants=240).replace({"habitat": {"edge": EDGE}})
    rows["plot"] = rows["plot"].map("<i>{}</i>".format)
    start = {"start": "last_census", "threshold": 20, "years": 10}
    analyses = {
        "growth": {"for_each": ["habitat"]},
        "viability": start | {"numbers": []},
        "actions": start | {"options": {f"zäunen_{LONG}": {"change": {"rate": "births", "times": 1.5}, "cost": 3}}},
        "comparison": {"reference": {"at": {"habitat": "forest"}}, "compare": [{"at": {"habitat": EDGE}}]},
        "good_years": {},
    }
    layer = {
        "title": TITLE,
        "question": f"שאלה {MARKUP}",
        "size_label": "Log <u>height</u> ($cm$)",
        "size_scale": "log",
    }
    layer |= {"factors": {"habitat": ["forest", EDGE]}, "analyses": analyses}
    layer |= {"rates": {"survival": {"terms": ["size", "habitat"], "random": ["plot"]}, "growth": {"log_sd": []}}}
    content = plant_study(folder, rows, layer).model_dump(mode="json", exclude_unset=True)
    text = json.dumps(content).replace('"survival"', f'"{LONG}"').replace('"plant"', '"pflänzchen"')
    (folder / "plants.csv").rename(folder / "a&b's <i>.csv".replace("<i>", "" if os.name == "nt" else "<i>"))
    content = json.loads(text)
    content["data"]["tables"]["plants"]["file"] = next(folder.glob("*.csv")).name
    (folder / "study.yaml").write_text(yaml.safe_dump(content, sort_keys=False))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """With the study's page, an overview of it and another, and a page of what is left when the names are plain."""
    project = Project(tmp_path_factory.mktemp("browser"))
    awkward_study(project.folder)
    project.prepare("results/example/summary.json", study="study.yaml")
    summary = read_json(project.results / "example" / "summary.json")
    failed = [{"name": "lost", "title": TITLE, "cause": MARKUP}]
    plain = summary | {"title": "Sedge", "question": "Will it last?", "warnings": []}
    plain["points"] = [
        point | {"text": point["text"].replace(LONG.replace("_", " "), "survival")} for point in plain["points"]
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(project.folder)
        write_report([summary], project.results / "example" / "report.html")
        write_report([summary], project.results / "report.html", failed)
        write_report([plain], project.results / "plain.html")
    return project.results


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser):
    """The page's own policy is turned off, so that it cannot hide markup that got through."""
    contexts = []

    def visit(path, viewport=WIDE):
        contexts.append(browser.new_context(viewport=viewport, offline=True, bypass_csp=True))
        page, fetched = contexts[-1].new_page(), []
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(path.as_uri())
        assert [url for url in fetched if not url.startswith("data:")] == [path.as_uri()]
        return page

    yield visit
    for context in contexts:
        context.close()


def unfolded(page):
    page.evaluate("document.querySelectorAll('details').forEach(own => own.open = true)")
    return page


@pytest.mark.parametrize("name", ["example/report.html", "report.html"])
@pytest.mark.parametrize("viewport", [WIDE, PHONE], ids=["wide", "phone"])
def test_text_stays_text_and_nothing_is_wider_than_the_screen(results, visit, name, viewport):
    page = unfolded(visit(results / name, viewport))
    text = page.inner_text("body")
    assert TITLE in text
    assert MARKUP in text
    assert EDGE in text
    assert page.locator("script, i, u, img:not([src^='data:'])").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_the_first_screen_stands_alone(results, visit):
    page = visit(results / "plain.html")
    assert re.search(r"growing|declining", page.inner_text(".headline"))
    assert page.locator("header dt").all_inner_texts() == ["Risk", "Best action", "Comparison", "Checks"]
    assert "Counted" in page.get_attribute("header img", "alt")
    assert page.evaluate("document.querySelector('header').getBoundingClientRect().bottom") <= WIDE["height"]


def test_each_question_has_its_words_figure_and_table_and_no_internal_name(results, visit):
    page = visit(results / "example/report.html")
    sections = page.locator("section[id^=of-]").all()
    assert len(sections) == 11
    for section in sections:
        assert all(section.locator(part).first.is_visible() for part in ("> p", "img", "table")), section.inner_text()
    assert page.locator("#details details[open]").count() == 0 < page.locator("#details details").count()
    text = re.sub(r"'[^' ]+[^']*'|\S+\.(pdf|csv|json)", "", unfolded(page).inner_text("body").replace(MARKUP, ""))
    assert re.findall(r"\b\w+\.(?:loading|intercept|year_sd|size)\b|log growth|\bnan\b", text) == []


def test_every_caution_says_what_to_do(results, visit):
    cautions = unfolded(visit(results / "example/report.html")).locator(".cautions li").all_inner_texts()
    assert cautions
    assert all(re.search(r"What to do\. \S+", text) for text in cautions)


def test_every_picture_is_described_in_other_words_than_its_caption(results, visit):
    for figure in unfolded(visit(results / "example/report.html")).locator("figure").all():
        alt = figure.locator("img").get_attribute("alt")
        assert len(alt) > 40
        assert alt not in figure.locator("figcaption").inner_text()


@pytest.mark.parametrize("viewport", [WIDE, PHONE], ids=["wide", "phone"])
def test_the_contents_lead_to_each_section_and_the_overview_to_the_study(results, visit, viewport):
    page = visit(results / "report.html", viewport)
    page.click("text=The whole report of example")
    assert page.url == (results / "example/report.html").as_uri()
    for link in page.locator("nav a").all():
        link.click()
        assert -1 < page.locator(link.get_attribute("href")).bounding_box()["y"] < viewport["height"]


def test_it_prints_whole_and_within_the_paper(results, visit):
    page = visit(results / "example/report.html", {"width": 673, "height": 1000})  # A4 less its margins
    page.emulate_media(media="print")
    assert not page.is_visible("nav")
    assert page.evaluate("[...document.querySelectorAll('img, table')].every(own => own.checkVisibility())")
    assert page.evaluate("document.documentElement.scrollWidth") <= 673


@pytest.mark.parametrize("version", ["version_1", "version_2"])
def test_the_summary_of_an_earlier_release_still_makes_a_page(tmp_path, results, visit, version):
    summary = read_json(STORED / version / "summary.json")
    for figure in summary["figures"]:
        figure["path"] = results / "example/figures/growth.png"
    write_report([summary], tmp_path / "report.html")
    page = unfolded(visit(tmp_path / "report.html"))
    text = page.inner_text("body")
    assert all(own in text for own in [*summary["answers"], *summary["cautions"], *summary["warnings"]])
    assert page.locator("img").count() == len(summary["figures"])
