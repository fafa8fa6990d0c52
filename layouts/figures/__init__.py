"""Results as Plotly figures: plain dicts, whose colours are the style sheet's variables."""
