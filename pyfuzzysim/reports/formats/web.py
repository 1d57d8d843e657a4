"""A report as one HTML file, which needs no network."""

import base64
import html
from pathlib import Path

from pyfuzzysim.reports.content import Block, Caution, Document, Figure, Table, printable

_STYLE = """
body { max-width: 52rem; margin: 0 auto; padding: 1rem; color: #1a1a1a; background: #fff;
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { margin-top: 2rem; font-size: 1.25rem; }
figure { margin: 1.5rem 0; }
figcaption { margin: 0.4rem 0; font-size: 0.9rem; color: #444; }
img { max-width: 100%; height: auto; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; border-block: 2px solid; font-size: 0.9rem;
  font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 0.2rem 0.55rem; text-align: right; vertical-align: top; }
td { white-space: nowrap; }
thead th { border-bottom: 1px solid; vertical-align: bottom; }
tbody th { font-weight: normal; }
tbody tr:nth-child(even) { background: #f4f4f4; }
.label { text-align: left; }
.long { min-width: 11rem; overflow-wrap: anywhere; }
.warning { padding: 0.5rem 0.8rem; border-left: 4px solid #b35900; background: #fff4e5; }
@media print {
  body { max-width: none; font-size: 10pt; }
  table, figcaption { font-size: 8.5pt; }
  .scroll { overflow: visible; }
  h2, figcaption:first-child { break-after: avoid; }
  tr, .picture { break-inside: avoid; }
  img { max-height: 21cm; object-fit: contain; }
}
"""
_PIXELS_AN_INCH = 96
_LONG_LABEL = 20


def files_of(document: Document, path: Path) -> dict[Path, bytes]:
    """Return the content of the page."""
    title = _escaped(document.title)
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',  # or a browser would ask for one
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>",
    ]
    for heading, blocks in document.sections:
        lines.append(f"<h2>{heading}</h2>")
        lines.extend(map(_block, blocks))
    lines.append("</body>\n</html>\n")
    return {path: "\n".join(lines).encode()}


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Figure):
        return _figure(block)
    if isinstance(block, Caution):
        return f'<p class="warning"><strong>Warning.</strong> {_escaped(block.text)}</p>'
    return f"<p>{_escaped(block.text)}</p>"


def _table(table: Table) -> str:
    headers = []
    for column in table.columns:
        style = ' class="label"' if column.is_label else ""
        headers.append(f'<th scope="col"{style}>{_escaped(column.header)}</th>')
    lines = [
        f"<figure><figcaption>{_escaped(table.caption)}</figcaption>",
        # A wide table scrolls within the page, by touch or by keys.
        '<div class="scroll" tabindex="0"><table>',
        f"<thead><tr>{''.join(headers)}</tr></thead><tbody>",
    ]
    for row in table.rows():
        cells = map(_cell, row, [column.is_label for column in table.columns])
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join([*lines, "</tbody></table></div></figure>"])


def _cell(text: str, is_label: bool) -> str:
    if not is_label:
        return f"<td>{_escaped(text)}</td>"
    style = "label long" if len(text) > _LONG_LABEL else "label"
    return f'<th scope="row" class="{style}">{_escaped(text)}</th>'


def _figure(figure: Figure) -> str:
    source = f"data:image/png;base64,{base64.b64encode(figure.png).decode()}"
    caption = _escaped(figure.caption)
    image = f'<img src="{source}" alt="{caption}" width="{figure.width * _PIXELS_AN_INCH:.0f}">'
    return f'<figure class="picture">{image}<figcaption>{caption}</figcaption></figure>'
