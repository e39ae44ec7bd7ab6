"""Clients of a running server."""

import html
import re
from html.parser import HTMLParser

import httpx

from tests.helpers import PASSWORD


def api(server, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=f"{server.url}/api/v1", headers=headers, timeout=60, trust_env=False, verify=False)


class _Forms(HTMLParser):
    """The action of each form, with what a browser would send of it and the names of its hidden fields."""

    def __init__(self, page):
        super().__init__()
        self.found, self._values, self._hidden, self._open = [], {}, set(), None
        self.feed(page.text)

    def handle_starttag(self, tag, attrs):
        has = dict(attrs)
        if tag == "form":
            self._values, self._hidden = {}, set()
            self.found += [(has["action"], self._values, self._hidden)] if has["method"] == "post" else []
        elif tag in ("select", "textarea"):
            self._open = self._values.setdefault(has["name"], []), tag
            self._open[0].append(None if tag == "select" else "")
        elif tag == "option" and self._open and ("selected" in has or self._open[0][-1] is None):
            self._open[0][-1] = has["value"]
        elif tag == "input" and "name" in has and has.get("type") != "file":
            if has.get("type") not in ("radio", "checkbox") or "checked" in has:
                self._values.setdefault(has["name"], []).append(has.get("value") or "")
            self._hidden |= {has["name"]} if has.get("type") == "hidden" else set()

    def handle_data(self, data):
        if self._open and self._open[1] == "textarea":
            self._open[0][-1] += data

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None


def hidden(page):
    """The hidden fields of a page's last form."""
    _, values, names = _Forms(page).found[-1]
    return {name: values[name][0] for name in names}


def text(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.text)).split())


class Browser(httpx.Client):
    """It keeps cookies, and sends a form as a page has it."""

    def __init__(self, server, user=None):
        super().__init__(base_url=server.url, timeout=60, trust_env=False, verify=False)
        self._user = user

    def __enter__(self):
        super().__enter__()
        if self._user:
            assert self.send_form("/sign-in", name=self._user, password=PASSWORD).status_code == 303
        return self

    def send_form(self, path, page=None, files=None, **fields):
        forms = _Forms(page or self.get(path)).found
        _, values, _ = next((each for each in forms if each[0].partition("?")[0] == path.partition("?")[0]), forms[-1])
        return self.post(path, data=values | {"do": "store"} | fields, files=files)
