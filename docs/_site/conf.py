"""The manual as a site: `make docs`. The pages are the repository's own Markdown, read where it lies."""

import re
from urllib.parse import urlsplit

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

NAVIGATION = {
    "Start": "docs/choosing docs/install docs/tutorial docs/report",
    "Your own study": "docs/records docs/reading docs/studies docs/models docs/smooths docs/integrated",
    "Answers": "docs/forecasts docs/trust docs/management docs/life-history",
    "Reference": "docs/study-file config/README docs/api docs/methods docs/clusters docs/performance",
    "Published studies": "docs/replication docs/eryngium docs/eryngium-climate docs/simulation docs/thistles "
    "docs/soay docs/rolph docs/figures docs/data",
    "Development": "docs/architecture CONTRIBUTING CHANGELOG",
}

project = html_title = "vitalaxes"
extensions = ["myst_parser"]
source_suffix = {".md": "markdown"}
root_doc = "README"
include_patterns = ["*.md", "config/*.md", "docs/**.md"]
exclude_patterns = [".*", "results", "site"]  # or they would be walked

# The pages must read as they do on GitHub.
myst_heading_anchors = 6
myst_disable_syntax = ["myst_role", "myst_target", "myst_line_comment", "myst_block_break"]
smartquotes = False
highlight_language = "none"

html_theme = "furo"
html_theme_options = {"top_of_page_buttons": []}
html_static_path = ["static"]
html_css_files = ["manual.css"]
templates_path = ["templates"]
html_additional_pages = {"index": "index.html"}
html_show_copyright = html_show_sphinx = html_copy_source = html_use_index = False
html_show_search_summary = False  # a browser may not fetch pages from a folder


def add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    if page == root_doc:
        for caption, pages in NAVIGATION.items():
            source[0] += "\n".join(["\n\n```{toctree}", ":hidden:", f":caption: {caption}", *pages.split(), "```"])


def refuse_what_is_not_in_the_site(app: Sphinx, page: nodes.document) -> None:
    """Sphinx would let a page fetch an image from another host, or hide a link from its checks in raw HTML."""
    for image in page.findall(nodes.image):
        if urlsplit(image["uri"]).netloc:
            getLogger(__name__).warning("image on another host: %s", image["uri"], location=image)
    for html in page.findall(nodes.raw):
        if re.search(r"\b(src|href)\s*=", html.astext()):
            getLogger(__name__).warning("write this link or image in Markdown: %s", html.astext(), location=html)


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_navigation)
    app.connect("doctree-read", refuse_what_is_not_in_the_site, priority=100)
