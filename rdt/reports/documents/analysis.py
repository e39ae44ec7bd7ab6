"""The report of a kept analysis."""

from rdt import services
from rdt.reports import fits, lifedata, plots
from rdt.reports.blocks import PRODUCT, Fact, Facts
from rdt.reports.documents import parts
from rdt.reports.documents.model import Cautions, Document, Identity, Section
from rdt.reports.layout import stale, who


def analysis_report(db: services.Database, key: str) -> Document:
    """A fit or a bound, with its plot and the data that it is from."""
    kept = services.get_analysis(db, key)
    result = kept.result.model_copy(update={"id": None})
    product = services.get_product(db, kept.product, revision=kept.inputs.product.revision)
    answer, *rest = fits.fit(result) if result.kind == "fit" else lifedata.bound(result)
    end = max((place + 1 for place, each in enumerate(rest) if not isinstance(each, str)), default=0)
    charts = plots.charts_of(kept)
    about: list[Fact] = [
        (PRODUCT, parts.named(product)),
        ("Made", f"{kept.recorded_at[:10]} by {who(kept)}"),
        ("Why", kept.reason),
    ]
    return Document(
        title=f"Life data analysis {kept.id}",
        subtitle=f"{product.name or product.key}. It describes the data, and is no verdict on a requirement.",
        answer=str(answer),
        alerts=stale(kept.stale_reasons),
        flag="STALE" if kept.stale else "",
        identity=Identity(
            type="AR",
            number=kept.id.removeprefix("A-"),
            key=kept.id,
            signed_on=f"analysis:{kept.id}",
            hash=kept.hash,
            described_by={"product": product.key},
        ),
        front=[Section("", [Cautions([each for each in kept.warnings if each not in db.scope]), Facts(about)])],
        sections=[
            Section("", charts[:1]),
            Section("What the data show", rest[:end]),
            Section("", charts[1:]),
            Section("The data and the method", rest[end:]),
            *parts.annex(db, [f"analysis:{kept.id}"], kept.entry, [parts.versions(kept.versions)]),
        ],
    )
