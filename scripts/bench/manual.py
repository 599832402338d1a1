# SPDX-License-Identifier: GPL-2.0
"""make tables: put the saved runs into the manual and the cover letters."""

import re
import sys
import textwrap
from pathlib import Path

from . import BadInput, catalog, felt, layout, plots, saved, tables
from .host import TOP
from .layout import Grid
from .options import LRUS
from .pairs import MAX_LOSS, Pair

PAGES = ("README.md", "Documentation/results.md")
MARKED = re.compile(r"(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)", re.S)

# The letters that have tables, and the kernel that each is about
LETTERS = {"patches/cover-letter.txt": "series",
           "patches/cover-letter-model.txt": "model",
           "patches/cover-letter-balance.txt": "series"}
# In a letter, a table is the indented lines that follow one of these.
READS_CAPTION = "Pages read, on mainline and with the series:"
LOSSES_CAPTION = "Every case or second phase that is over 5% worse:"


def no_losses(pairs: list[Pair]) -> str:
    count = sum(pair.base.setting != "cost" for pair in pairs)
    return (f"None of the {count} saved results reads over {MAX_LOSS:.0%} "
            "more, as a whole or in its second phase.")


def table(variables: str, grid: Grid) -> str:
    if grid[1:]:
        return layout.markdown(grid)
    return f"No saved run of the current patches: `make bench {variables}`\n"


def losses(variables: str, pairs: list[Pair], kernel: str) -> str:
    grid = tables.losses(pairs, kernel)
    if pairs and not grid[1:]:
        return no_losses(pairs) + "\n"
    return table(variables, grid)


def false_pressure(pairs: list[Pair], kernel: str) -> str:
    grid = tables.false_pressure(pairs, kernel)
    if grid[1:]:
        return layout.markdown(grid)
    return "No saved job restores more than its limit.\n"


def blocks(series: list[Pair], model: list[Pair]) -> dict[str, str]:
    """What goes between each name's markers"""
    found = {name: table(*item)
             for name, item in tables.of_the_series(series).items()}
    if tables.others(series)[1:]:
        found["others"] += f"\n{textwrap.fill(felt.LEGEND, 79)}\n"
    return found | {
        "losses": losses("SET=full", series, "series"),
        "restores": false_pressure(series, "series"),
        "model-restores": false_pressure(model, "model"),
        "model": table("SERIES=model SET=everyday",
                       tables.of_the_model(model)),
        "model-losses": losses("SERIES=model SET=full", model, "model"),
        "credit": textwrap.fill(catalog.CREDIT, 79) + "\n",
        "plots": "\n".join(f"![{plots.CAPTIONS[name]}](results/{name}.png)\n"
                           for name in plots.figures(series))}


def fill_page(name: str, known: dict[str, str]) -> str:
    def fill(match: re.Match[str]) -> str:
        if match[2] not in known or "<!-- table:" in match[0][1:]:
            raise BadInput(f"{name}: '{match[2]}' has no end marker, or is "
                           "not one of " + ", ".join(known))
        return match[1] + known[match[2]] + match[3]

    return MARKED.sub(fill, (TOP / name).read_text())


def letter_reads(pairs: list[Pair], kernel: str) -> list[str]:
    rows = [[name, *cells] for name, _, *cells in tables.cover(pairs)[1:]]
    if not rows:
        return []
    lines = layout.text([
        ["", *(cell for lru in LRUS for cell in (lru, "", ""))],
        ["", *["mainline", kernel, ""] * len(LRUS)], *rows], gap=1)
    if tables.public(pairs) or tables.long(pairs):
        lines += ["", *textwrap.wrap(catalog.CREDIT, 72)]
    return lines


def letter_losses(pairs: list[Pair]) -> list[str]:
    rows = [[name, lru, change, with_swap_outs] for name, lru, _, _, change,
            with_swap_outs in tables.losses(pairs)[1:]]
    if rows:
        return layout.text([["", "", "reads", "+ swap-outs"], *rows],
                           left=(0, 1), gap=1)
    return textwrap.wrap(no_losses(pairs), 72) if pairs else []


def fill_letter(name: str, pairs: list[Pair], kernel: str) -> str:
    text = (TOP / name).read_text()
    for caption, lines in ((READS_CAPTION, letter_reads(pairs, kernel)),
                           (LOSSES_CAPTION, letter_losses(pairs))):
        match = re.search(rf"{re.escape(caption)}\n((?:\n*  .*\n)*)", text)
        if not match:
            raise BadInput(f"{name} needs a line that ends in '{caption}'")
        # The mail stays in ASCII.
        block = "\n".join(["", *(lines or ["Not measured."]), ""]).replace(
            "±", "+-")
        text = (text[:match.start(1)] + textwrap.indent(block, "  ")
                + text[match.end(1):])
    return text


def update(check: bool) -> int:
    """Rewrite what is out of date, or with check only name it."""
    pairs = saved.pairs()
    known = blocks(pairs["series"], pairs["model"])
    texts = {TOP / name: fill_page(name, known) for name in PAGES}
    texts |= {TOP / name: fill_letter(name, pairs[kernel], kernel)
              for name, kernel in LETTERS.items()}
    figures = {saved.FOLDER / f"{name}.png": panels
               for name, panels in plots.figures(pairs["series"]).items()}

    stale: list[Path] = [
        *(file for file, text in texts.items() if file.read_text() != text),
        *(file for file, panels in figures.items()
          if not plots.is_drawn(panels, file)),
        *(file for name in plots.CAPTIONS
          for file in saved.FOLDER.glob(f"{name}.png") if file not in figures)]
    for file in stale:
        if check:
            print(f"error: {file.relative_to(TOP)} is not what the saved runs "
                  "give: run 'make tables'", file=sys.stderr)
        elif file in texts:
            file.write_text(texts[file])
        elif file in figures:
            plots.draw_figure(figures[file], ["mainline", "series"], file)
        else:
            file.unlink()
    return int(check and bool(stale))
