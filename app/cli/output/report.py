"""Prints an assessment as coloured syllables."""

import io
import sys

from rich.console import Console
from rich.text import Text

from app.features.practice.annotation import TextSpan
from app.features.practice.feedback import Feedback, build_feedback
from engine.api.reading import count_reading
from engine.result import Assessment

# The brackets keep the verdicts apart where there is no colour.
_VERDICT_STYLES = {
    "good": ("{}", "green"),
    "fair": ("({})", "yellow"),
    "wrong": ("[{}]", "bold red"),
    "omitted": ("<{}>", "dim"),
}


def print_report(text: str, language: str, result: Assessment) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Not every console can show IPA.
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    if result.scores is None:
        console.print(f"Not scored ({result.status}). {result.message}")
        return
    feedback = build_feedback(text, language, result)
    console.print(_sentence(feedback))
    console.print("good  (almost)  [wrong]  <left out>\n", style="dim")
    console.print("  ".join(f"{name} {score}" for name, score in vars(result.scores).items()), style="bold")
    if result.reading:
        counts = vars(count_reading(result))
        console.print("  ".join(f"{name.replace('_', ' ')} {count}" for name, count in counts.items()))
    for fix in feedback.fixes:
        console.print(f"- {fix.headline} {fix.detail}".rstrip())
    if feedback.fixes and feedback.fixes[0].piece and (contrast := feedback.fixes[0].contrast):
        console.print(f"Tip: {contrast.tip}")
    for warning in result.warnings:
        console.print(f"Warning: {warning}", style="yellow")


def _sentence(feedback: Feedback) -> Text:
    return Text(" ").join(
        Text.assemble(word.before, Text("·").join(map(_piece, word.pieces)), word.after)
        for word in feedback.words
    )


def _piece(piece: TextSpan) -> Text:
    shape, style = _VERDICT_STYLES[piece.verdict]
    return Text(shape.format(piece.text), style=style)
