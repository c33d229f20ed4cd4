"""Terminal output, figures, HTML, LaTeX and exports."""
