"""The entry point, for `rdt` and `python -m rdt`."""

import gc


def main() -> None:
    """A command is mostly imports, and the collector's passes only add to them."""
    gc.set_threshold(50_000, 100)
    from rdt.cli import app

    app.main()


if __name__ == "__main__":
    main()
