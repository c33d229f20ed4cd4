"""A document as LaTeX that compiles as it stands. Figures are files of their own."""

import math
import re
from collections.abc import Iterator, Sequence

from confit.findings import Setting, written
from confit.reporting.blocks import IN_PRINT, Block, Command, Equations, Heading, Paragraph, running
from confit.reporting.inline import Mark, runs, shown
from confit.reporting.notation import Latex, latex_text
from confit.reporting.table import Table

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=18mm]{geometry}
\usepackage{amsmath,booktabs,graphicx,iftex}
% Labels in other scripts need XeLaTeX or LuaLaTeX. pdfLaTeX prints their code points.
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
  \newcommand{\unicodetext}[2]{{[#2]}}
\else
  \usepackage{fontspec}
  \newcommand{\unicodetext}[2]{{[#2]}}
  \newcommand{\tryfont}[1]{\IfFontExistsTF{#1}{\renewcommand{\unicodetext}[2]{{\fontspec{#1}##1}}}{}}
  \tryfont{Arial Unicode MS}\tryfont{PingFang SC}\tryfont{Microsoft YaHei}\tryfont{Noto Sans CJK SC}
\fi
\newcommand{\shrink}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\setlength{\parindent}{0pt}
\begin{document}
"""
_COMMANDS = {Mark.ITALIC: "textit", Mark.HIGHLIGHTED: "textbf"}
_COMMANDS |= {Mark.LOWERED: "textsubscript", Mark.RAISED: "textsuperscript"}
_LINES_A_PAGE = 45
_LONGEST_LINE = 70  # letters; a column with a longer cell is wrapped


def _text(text: str) -> str:
    pieces = []
    for words, styles in runs(written(text, Setting.in_words)):
        # `latex_text` strips the spaces at a run's ends.
        piece = latex_text(f"x{shown(words, styles)}x")[1:-1]
        for style, name in _COMMANDS.items():
            piece = f"\\{name}{{{piece}}}" if style in styles else piece
        pieces.append(piece)
    return "".join(pieces).strip()


def _pages(rows: list[list[str]]) -> Iterator[list[list[str]]]:
    start, lines = 0, 0
    for end, row in enumerate(rows, 1):
        lines += math.ceil(max(1, *map(len, row)) / _LONGEST_LINE)
        if lines >= _LINES_A_PAGE or end == len(rows):
            yield rows[start:end]
            start, lines = end, 0


def _table(table: Table) -> str:
    def line(cells: list[str]) -> str:
        texts = [_text(cell) for cell in cells]
        aligned = zip(texts, table.aligned(), strict=True)
        signed = [
            re.sub(r"(?<![\w-])-(?=[0-9])", "$-$", t) if side == "r" else t for t, side in aligned
        ]
        return " & ".join(signed) + " \\\\\n"

    columns = "".join(
        "p{12cm}" if any(len(row[i]) > _LONGEST_LINE for row in table.rows) else side
        for i, side in enumerate(table.aligned())
    )
    pages = []
    for rows in _pages(table.rows):
        body = "".join(map(line, rows))
        pages.append(
            f"\\begin{{center}}\\begin{{minipage}}{{\\linewidth}}\\centering\n"
            f"\\textbf{{{_text(table.title)}}}\\par\\smallskip\n"
            f"\\shrink{{\\begin{{tabular}}{{{columns}}}\n\\toprule\n{line(table.header)}\\midrule\n"
            f"{body}\\bottomrule\n\\end{{tabular}}}}\\par\\smallskip\n"
            f"{{\\footnotesize {_text(table.note)}}}\n\\end{{minipage}}\\end{{center}}\n\n"
        )
    return "".join(pages)


def _block(block: Block) -> str:
    match block:
        case Heading(text, level, verdict=verdict):
            title = _text(f"{text} ({verdict})" if verdict else text)
            return f"\\{'sub' * level}section*{{{title}}}\n"
        case Paragraph(text, label=label):
            bold = f"\\textbf{{{_text(label)}:}} " if label else ""
            return f"{bold}{_text(text)}\\par\\smallskip\n"
        case Equations():
            return "".join(
                f"{kind}:\n" + "".join(f"\\[\\shrink{{$\\displaystyle {x}$}}\\]\n" for x in lines)
                for kind, lines in block.typeset(Latex()).items()
            )
        case Command():
            return f"{{\\raggedright\\ttfamily {_text(block.line)}\\par}}\\smallskip\n"
        case Table():
            return _table(block)
    return ""


def report(blocks: Sequence[Block]) -> str:
    return f"{_PREAMBLE}{''.join(map(_block, running(blocks, IN_PRINT)))}\\end{{document}}\n"
