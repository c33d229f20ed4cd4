"""The tables of a result, as text. The terminal, HTML, LaTeX and Markdown all show these."""
