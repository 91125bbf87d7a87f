"""The ``gravcheck`` command."""

from gravcheck.cli import gating, outsiders, running
from topograv.cli.console import new_app, run

app = new_app("gravcheck", "Judge any program against cases whose answers are known.")


app.command("list")(running.list_cases)
app.command()(running.run)
app.command("report")(running.report_again)
app.command()(outsiders.export)
app.command()(outsiders.score)
app.command()(outsiders.leaderboard)
app.command()(gating.compare)
app.command()(gating.accept)
app.command()(running.freeze)


def main() -> None:
    """Run the command line."""
    run(app, "gravcheck")
