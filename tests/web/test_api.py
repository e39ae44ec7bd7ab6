"""The JSON API, on a real server."""

import inspect
import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from rdt import services as s
from rdt.web.api.schemas import request_model
from rdt.web.operations import BY_SERVICE, OPERATIONS
from tests.helpers import PASSWORD, everything
from tests.http import api

sqlite_only = pytest.mark.parametrize("backend", ["sqlite"])


@pytest.fixture
def server(team, serve):
    return serve()


@pytest.fixture
def rig(server, team):
    with api(server, team["engineer"]) as client:
        yield client


def test_every_service_has_a_route_and_none_takes_a_path():
    downloads = {
        "save_file",
        "plan_sheet",
        "export_list",
        "export_results",
        "audit_export",
        "audit_checkpoint",
        "as_of",
    }
    offered = {name for name in s.__all__ if inspect.isfunction(getattr(s, name)) and not name.endswith("_database")}
    assert offered - downloads == BY_SERVICE.keys()
    for operation in OPERATIONS:
        fields = request_model(operation).model_fields
        for name in fields.keys() & {"file", "checkpoint", "output", "location", "target"}:
            assert name == operation.upload or "dict" in str(fields[name].annotation)


def test_a_rig_does_the_whole_job(rig, server, team, kwon, rdt, location):
    assert rig.post("/products", json={"key": "A/#1", "unit": "h", "shape": 2}).status_code == 201
    assert rig.get("/products/A%2F%231").json()["authenticated_by"] == "token engineer"
    assert (
        rig.post("/campaigns/DV-1/results", json={"serial": "A", "time": "940h", "status": "survived"}).json()["added"]
        == 1
    )
    file = {"file": ("C:\\logs\\rig.csv", b"time;status;qty\n940,5;0;29\n")}
    refused = rig.post("/campaigns/DV-1/imports", files=file)
    assert refused.status_code == 422
    assert "--failed-code" in refused.json()["error"]["message"]
    tried = rig.post("/campaigns/DV-1/imports", files=file, data={"failed_codes": "1", "dry_run": "true"})
    stored = rig.post("/campaigns/DV-1/imports", files=file, data={"failed_codes": "1"})
    assert (tried.status_code, stored.status_code, stored.json()["read"]["name"]) == (200, 201, "rig.csv")
    verdict = rig.post("/verdicts", json={"campaign": "dv-1"}).json()
    assert (verdict["outcome"], verdict) == ("accept", rdt(["verdict", "show", "V-1", "--json", "--db", location]).json)
    with api(server, team["approver"]) as approver:
        assert approver.post("/signatures", json={"record": "V-1", "password": "wrong"}).status_code == 401
        assert (
            approver.post("/signatures", json={"record": "V-1", "password": PASSWORD}).json()["record_hash"]
            == verdict["hash"]
        )
    assert rig.get("/reports/V-1").content.startswith(b"%PDF")
    assert rig.get("/files/F-1/content").content == file["file"][1]
    assert "tables/signatures.jsonl" in zipfile.ZipFile(io.BytesIO(rig.get("/audit/export").content)).namelist()
    checkpoint = {"checkpoint": ("c.json", rig.get("/audit/checkpoint").content)}
    assert rig.post("/audit/verify", files=checkpoint).json()["ok"]
    assert rig.get("/audit/replay").json()["checked"] == 1
    assert rig.get("/verdicts/V-1", params={"as_of": "2001-01-01"}).status_code == 404


def test_a_post_that_is_sent_again_is_stored_once(rig, server, team, kwon):
    def post(key, count=3, client=rig):
        body = {"time": 940, "status": "survived", "count": count}
        return client.post("/campaigns/DV-1/results", json=body, headers={"Idempotency-Key": key})

    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(post, ["first"] * 6))
    assert {(each.status_code, each.text) for each in answers} == {(201, answers[0].text)}
    assert sum("Idempotent-Replayed" in each.headers for each in answers) == 5
    assert (post("first", 4).status_code, post("bad", -1).status_code, post("bad").status_code) == (409, 422, 201)
    with api(server, s.add_token(kwon, "second", account="engineer").token) as another:
        assert post("first", client=another).json()["units_on_record"] == 9
    file, key = {"file": ("r.csv", b"serial,time,status\nA,940,S\n")}, {"Idempotency-Key": "file"}
    assert [rig.post("/campaigns/DV-1/imports", files=file, headers=key).json()["units_on_record"] for _ in "ab"] == [
        10,
        10,
    ]


def test_two_revisions_of_one_record_give_a_conflict(rig, kwon):
    def revise(name):
        return rig.patch("/products/PUMP", json={"name": name, "revision": 1, "reason": "renamed"})

    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(revise, "ABCD"))
    assert sorted(each.status_code for each in answers) == [200, 409, 409, 409]
    assert s.get_product(kwon, "PUMP").name == next(each.json()["name"] for each in answers if each.status_code == 200)
    assert rig.patch("/products/PUMP", json={"name": "E", "reason": "blind"}).status_code == 422
    entry = s.add_result(kwon, "DV-1", time=9, status="failed").entry
    codes = [
        rig.patch("/campaigns/DV-1/results/1", json={"time": t, "entry": entry, "reason": "x"}).status_code
        for t in (8, 7)
    ]
    assert codes == [200, 409]


def test_paging_gives_every_item_once(rig, kwon):
    for number in range(7):
        s.add_result(kwon, "DV-1", serial=f"S{number}", time=940, status="survived")
        s.add_product(kwon, f"P{number}", unit="h", shape=1)
        s.decide_verdict(kwon, "DV-1")
    s.void_result(kwon, "DV-1", number=3, reason="wrong")

    def walk(path, field, **query):
        found, cursor = [], {}
        while cursor is not None:
            answer = rig.get(path, params={"limit": 3, **query, **cursor}).json()
            found += [each[field] for each in answer["items"]]
            cursor = answer["next"] and {"cursor": answer["next"]}
        return found

    assert walk("/verdicts", "id") == [f"V-{number}" for number in range(7, 0, -1)]
    assert walk("/audit/log", "entry") == [each.entry for each in reversed(s.audit_log(kwon).items)]
    assert walk("/products", "key") == [each.key for each in s.list_products(kwon).items]
    assert walk("/campaigns/DV-1/results", "number") == [1, 2, 4, 5, 6, 7]
    assert walk("/campaigns/DV-1/results", "number", history=True) == [1, 2, 3, 3, 4, 5, 6, 7]


@sqlite_only
def test_every_error_has_one_form_and_stores_nothing(rig, location):
    before = everything(location)
    for answer, status, code, words in [
        (rig.get("/products/PUMB"), 404, "not_found", "Did you mean PUMP"),
        (rig.get("/nothing"), 404, "not_found", "nothing at this address"),
        (rig.delete("/products/PUMP"), 405, "method_not_allowed", ""),
        (rig.post("/products", content=b"{", headers={"content-type": "application/json"}), 422, "refused", "JSON"),
        (rig.post("/products", json={"key": "X", "shap": 1}), 422, "refused", "shap: Extra"),
        (rig.post("/products", json={"key": "X", "unit": "h", "shape": True}), 422, "refused", "shape"),
        (
            rig.post(
                "/products",
                content=json.dumps({"key": "X", "name": "\ud800"}),
                headers={"content-type": "application/json"},
            ),
            422,
            "refused",
            "",
        ),
        (
            rig.post("/evidence", json={"key": "E", "product": "PUMP", "source": "x", "file": location}),
            422,
            "refused",
            "file: Extra",
        ),
        (rig.post("/calc/system", json={"file": location, "confidence": 0.9}), 422, "refused", "dictionary"),
        (rig.post("/products", json={"key": "X" * 2**20}), 413, "too_large", "1 MB"),
        (rig.post("/products", content=iter([b" " * 2**19] * 3)), 413, "too_large", "1 MB"),
        (rig.post("/calc/plan", json={"prior_tests": [[]]}), 422, "refused", "empty list"),
        (rig.get("/users"), 403, "forbidden", "admin"),
    ]:
        assert (answer.status_code, answer.json()["error"]["code"]) == (status, code), answer.request.url
        assert words in answer.json()["error"]["message"]
    assert everything(location) == before


@sqlite_only
def test_the_limits_on_an_upload_and_on_a_calculation(team, serve):
    with api(serve(upload_mb=0.01, seconds=0.5), team["viewer"]) as client:
        assert client.post("/calc/fit", files={"file": ("a.csv", b"1\n" * 9000)}).status_code == 413
        parts = {f"c{n}": {"trials": 50 + n, "failures": 1} for n in range(6)}
        system = {"structure": f"k_of_n(3, {', '.join(parts)})", "components": parts}
        stopped = client.post(
            "/calc/coverage", json={"file": system, "confidence": 0.9, "runs": 10**5, "methods": ["bayes"]}
        )
        assert stopped.status_code == 422
        assert "limit of 0.5 seconds" in stopped.text
        goal = {
            "life": 1000,
            "reliability": "95%",
            "confidence": 90,
            "shape": 1.5,
            "units": 30,
            "prior_tests": [[25, 800]],
        }
        assert client.post("/calc/plan", json=goal).json()["displayed_time"] == 932.3
