"""verify, prove and check."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import symnest
from symnest.cli.options import Json, without_options
from symnest.cli.output import progress_bar, say, show_json, show_table


def verify(
    ids: Annotated[
        list[str] | None, Argument(metavar="[ID]...", help="Such as lemma-6 or eq-84; by default all.")
    ] = None,
    report: Annotated[Path | None, Option(metavar="DIR", help="Write a Markdown page for each claim there.")] = None,
    list_only: Annotated[bool, Option("--list", help="List the claims without verifying them.")] = False,
    json: Json = False,
) -> None:
    """Give each claim of the paper a computed verdict."""
    from symnest.paper.referee import chosen
    from symnest.views import report as reports

    claims = chosen(without_options(ids) if ids else None)
    if list_only:
        if json:
            return show_json({"claims": [{"id": x.id, "statement": x.statement} for x in claims]})
        return print("\n".join(f"{x.id}: {x.statement}" for x in claims))
    if report:
        reports.prepare_folder(report)
    with progress_bar("Verifying", len(claims)) as advance:
        verdicts = symnest.verify_all([x.id for x in claims], progress=lambda _: advance(1))
    written = f"Wrote {reports.write_report(verdicts, report)} files to {report}." if report else ""
    if json:
        show_json({"claims": [verdict.as_json() for verdict in verdicts]})
    elif ids:
        print("\n\n".join(map(str, verdicts)))
        say(written)
    else:
        _summary(verdicts)
        say(f"{len(verdicts)} claims: {reports.tally(verdicts)}. `symnest verify ID` prints a proof.", written)
    raise Exit(0 if all(verdict.is_settled for verdict in verdicts) else 1)


def _summary(verdicts: list[Any]) -> None:
    rows = (
        (x.id, x.status, *((c.error_kind, c.status) if (c := x.correction) else ("", "")))
        for x in verdicts
        if x.status != "proved"
    )
    show_table(rows, header=("claim", "as printed", "error", "correction"))
    say("Proved: " + ", ".join(x.id for x in verdicts if x.status == "proved") + ".")


def _finish(outcome: Any, json: bool, extra: str = "") -> None:
    if json:
        show_json(outcome.as_json())
    else:
        print(outcome.status)
        say(outcome.reason, extra)
    raise Exit(0 if outcome.status == "proved" else 1)


def prove(
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the certificate there.")] = None, json: Json = False
) -> None:
    """Prove Conjecture 1 and make its certificate."""
    outcome = symnest.prove(out)
    where = f"Wrote {out}; `symnest check {out}` checks it." if out else "Add --out FILE to keep the certificate."
    _finish(
        outcome, json, f"The proof is computer-assisted and not peer reviewed. {where}" * (outcome.status == "proved")
    )


def check(file: Annotated[Path, Argument(metavar="FILE", help="A certificate.")], json: Json = False) -> None:
    """Check a certificate in exact rationals."""
    _finish(symnest.check(file), json)


COMMANDS = (verify, prove, check)
