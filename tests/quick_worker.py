"""What a server's worker loads in a quick run: its jobs, with the short cuts of engines.py."""

import gc

import rdt.db.postgresql
import rdt.db.sqlite
import rdt.web.app
from tests import engines

rdt.db.sqlite.create_engine = rdt.db.postgresql.create_engine = engines.create_engine
gc.freeze()
gc.set_threshold(20_000)
