"""The comparison's page. Its sentences and measures are plain HTML; scripts add the map and long tables."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from pathlib import Path

from tndp.report.comparison.measures import Table, measure_tables, share_table
from tndp.report.comparison.page_data import page_data
from tndp.report.comparison.sentences import cautions, findings, glossary
from tndp.report.standalone import write_page
from tndp.scenario.comparison import Comparison

_SOURCES = ("comparison.html", "comparison.css", "scene.js", "explore.js", "print.js", "listings.js")


def write_comparison_page(comparison: Comparison, path: Path, notes: Sequence[str]) -> None:
    """Write one file that needs no network."""
    city, shares = comparison.instance, share_table(comparison)
    write_page(
        path,
        _SOURCES,
        f"{city.name}: what changes for riders" if city.name else "What changes for riders",
        page_data(comparison),
        before=escape(comparison.before.name),
        after=escape(comparison.after.name),
        findings="\n".join(
            f'<li class="{tone}"><div><strong>{escape(figure)}</strong> <span>{label}</span></div> '
            f"<p>{escape(sentence)}</p></li>"
            for figure, label, sentence, tone in findings(comparison)
        ),
        glossary=escape(" ".join(glossary(comparison))),
        hour=escape(f"One hour of {city.window}." if city.window else ""),
        cautions=_list("cautions", "Read with care", [*cautions(comparison), *comparison.missing]),
        notes=_list("notes", "About the plan", notes),
        measures="\n".join(map(_table, filter(None, [shares, *measure_tables(comparison)]))),
        credits=escape(f"Data: {'; '.join(city.credits)}." if city.credits else ""),
    )


def _list(name: str, title: str, items: Sequence[str]) -> str:
    entries = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f'<section id="{name}"><h2>{title}</h2><ul>{entries}</ul></section>' if items else ""


def _table(table: Table) -> str:
    head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in table.header)
    body = "\n".join(
        f'<tr class="{"part" * part}"><th scope="row">{escape(label)}</th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in cells)
        + "</tr>"
        for label, cells, part in table.rows
    )
    return (
        f'<div class="measure"><h3>{escape(table.title)}</h3><div class="scroll"><table>'
        f"<thead><tr><td></td>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        f'<p class="small">{escape(table.note)}</p></div>'
    )
