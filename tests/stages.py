"""What the databases that tests start from hold. Each is built once, and copied for the fixture of its name."""

from rdt import services
from tests.helpers import PASSWORD, acting, write

RESULTS = "serial,time,status,last_good,af,date,note,rig\nA,940,survived,,2,2026-01-01,ok,R1\nB,611,failed,600,,,,\n"


def _kwon(db):
    services.add_product(db, "PUMP", unit="hours", shape=1.5)
    services.add_requirement(db, "REQ-1", product="PUMP", life=1000, reliability=0.95, confidence=0.9)
    services.add_evidence(db, "FIELD", product="PUMP", units=25, time=800, source="Kwon 2014")
    services.create_plan(db, "PLAN-1", requirement="REQ-1", units=30)
    services.start_campaign(db, "DV-1", plan="PLAN-1")


def _full(db):
    _kwon(db)
    services.import_results(db, "DV-1", write("results.csv", RESULTS))
    services.decide_verdict(db, "DV-1")
    services.void_result(db, "DV-1", serial="B", reason="a prototype")
    services.decide_verdict(db, "DV-1")
    services.add_product(db, "FAN", unit="h", shape=2)
    services.add_product(db, "SYS", unit="h", structure="FAN")
    services.add_requirement(db, "S", product="SYS", life=9, reliability=0.9, confidence=0.9)
    services.allocate_system(db, "S", store="A")
    services.add_evidence(db, "RIG", product="FAN", units=5, time=9, failed_at=[3, 5, 8], source="made up")
    services.revise_product(db, "FAN", shape_from=services.fit_product(db, "FAN", keep=True).id, reason="fitted")
    services.attach_file(db, "DV-1:B", write("seal.jpg", b"\xff\xd8\0"), description="The seal")
    services.add_user(db, "boss", password=PASSWORD, role="admin", name="Quality lead")
    services.add_token(db, "rig", account="boss")
    services.sign_off(acting(db, "boss"), "PLAN-1", password=PASSWORD)


STAGES = {"full": _full, "kwon": _kwon, "empty": lambda db: None}
