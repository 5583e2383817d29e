"""Tables fit to print: as text, as HTML and as LaTeX."""
