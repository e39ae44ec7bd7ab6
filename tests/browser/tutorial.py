"""The steps of docs/tutorial.md, for its test and for its pictures."""

from tests.helpers import PASSWORD, ROOT


def follow_the_tutorial(visitor, first_start):
    """It pauses at each picture, and gives its name and height."""
    visitor.make_first_admin(first_start, "Test Lead")
    yield "start", 300
    visitor.press("Plan a test")
    visitor.choose("What decides its size?", "The stations on my rig")
    visitor.type(Design_life="1.5M cycles", Reliability="R97", Confidence="C50", Shape="2", Stations="12")
    yield "planner", 660
    visitor.type(Product="Wiper motor")
    visitor.press("Save this plan")
    visitor.press("Start the test")
    visitor.type(Build="Rev C")
    visitor.choose("How are failures found?", "The rig logs each one as it happens")
    visitor.press("Start it")
    visitor.press("Import results")
    visitor.drop(ROOT / "examples" / "wiper_results.csv")
    yield "import", 700
    visitor.press("Import")
    yield "campaign", 880
    visitor.press("Decide")
    yield "verdict", 425
    visitor.press("Settings")
    visitor.press("New account")
    visitor.type(Full_name="Quality Manager", First_password=PASSWORD)
    visitor.tick("Approver")
    visitor.press("Save")
    visitor.press("Sign out")
    visitor.sign_in("quality.manager")
    visitor.press("To do")
    visitor.tick("Sign V-1")
    yield "queue", 660
    visitor.type(Your_password=PASSWORD)
    visitor.press("Sign those that are ticked")
