"""The course as a PDF. Pandoc reads the Markdown and the TeX, and Typst sets the pages."""
