"""A Calibration in Jupyter."""

from typing import Any

from confit.errors import InputError, listed
from confit.reporting.tables.table import Content


def as_html(content: Content) -> str:
    from confit.reporting.html import environment

    return environment().get_template("notebook.html").render(result=content)


def plot(content: Content, output: str | None) -> Any:
    from matplotlib import pyplot

    from confit.reporting.figures import canvas
    from confit.reporting.figures.agreement import drawings_of

    name = output or next(iter(content["outputs"]), "")
    if name not in content["outputs"]:
        raise InputError(
            f'There is no fit of "{name}" to plot; there is: {listed(list(content["outputs"]))}.'
        )
    drawings = drawings_of(content, name)
    narrow = [drawing for drawing in drawings if drawing.columns == 1]
    rows = [narrow[i : i + 2] for i in range(0, len(narrow), 2)] + [
        [d] for d in drawings if d.columns > 1
    ]
    heights = [max(drawing.height for drawing in row) for row in rows]
    with canvas.styled():
        figure = pyplot.figure(figsize=(2 * canvas.COLUMN, sum(heights)))
        grid = figure.add_gridspec(len(rows), 2, height_ratios=heights)
        for i, row in enumerate(rows):
            for j, drawing in enumerate(row):
                drawing.draw(figure.add_subfigure(grid[i, j : j + drawing.columns]), heights[i])
    pyplot.close(figure)  # or a notebook would show it twice
    return figure
