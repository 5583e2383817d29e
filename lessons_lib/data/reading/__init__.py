"""The reader for a user's own files. `reader` runs the steps, and each other file does one.

From bytes to rows of text: `source`, then `splitting` or `workbook`.
From rows to one column and its dates: `table`, `date_columns`, `columns`, helped by `cells` and
`words`. From text to values: `dates` (with `spellings`) and `numbers`.
`record` keeps account of the rows that were left out.
"""
