"""The help, which is the manual's pages on the screens."""

import base64
import re
from functools import cache

from markdown_it import MarkdownIt

from rdt import services
from rdt._resources import shipped_folder
from rdt.errors import NotFoundError
from rdt.web.pages.blocks import Content
from rdt.web.pages.forms.screen import Sent
from rdt.web.pages.views.view import view


@cache
def topics() -> dict[str, tuple[str, str]]:
    """The title and the HTML of each."""
    markdown, found = MarkdownIt("commonmark", {"html": False}).enable("table"), {}
    for path in sorted((shipped_folder("docs") / "help").glob("*.md")):
        title, _, text = path.read_text(encoding="utf-8").partition("\n")
        html = markdown.render(re.sub(r"\]\(([\w-]+)\.md\)", r"](/help/\1)", text))
        for name in re.findall(r'<img src="([\w-]+\.svg)"', html):
            picture = base64.b64encode(path.with_name(name).read_bytes()).decode()
            html = html.replace(name, f"data:image/svg+xml;base64,{picture}")
        region = '<div class="scroll" tabindex="0"><table>'
        found[path.stem] = (
            title.removeprefix("# "),
            html.replace("<table>", region).replace("</table>", "</table></div>"),
        )
    return found


@view("/help/{topic}", "")
def _help(_: services.Database, __: Sent, topic: str) -> Content:
    if topic not in topics():
        raise NotFoundError("There is no help on that.")
    title, html = topics()[topic]
    others = sorted((name, each) for each, (name, _) in topics().items())
    return {"template": "help.html", "title": title, "html": html, "topics": others, "topic": topic}
