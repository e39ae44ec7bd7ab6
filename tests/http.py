"""Clients of a running server."""

import html
import re

import httpx

from tests.helpers import PASSWORD


def api(server, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=f"{server.url}/api/v1", headers=headers, timeout=60, trust_env=False, verify=False)


def hidden(page, action=None):
    """The hidden fields of a page's last form, or of the one with this action."""
    form = page.text.rpartition(f'<form method="post" action="{action or ""}')[2].partition("</form>")[0]
    return {
        name: html.unescape(value) for name, value in re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', form)
    }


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
        page = page or self.get(path)
        shown = dict(re.findall(r'<input id="[^"]*" name="(\w+)"[^>]* value="([^"]*)"', page.text))
        shown |= dict(
            re.findall(r'<select id="[^"]*" name="(\w+)"(?:(?!</select>).)*?<option selected>([^<]*)', page.text)
        )
        shown |= dict(re.findall(r'<textarea id="[^"]*" name="(\w+)"[^>]*>([^<]*)', page.text))
        shown |= dict.fromkeys(re.findall(r'type="checkbox" id="[^"]*" name="(\w+)"[^>]* checked', page.text), "yes")
        values = {name: html.unescape(value) for name, value in shown.items()}
        return self.post(path, data=values | hidden(page) | {"do": "store"} | fields, files=files)
