"""From a grid of text to a long table, by its contents.

`panels` cuts the grid at the `rows` that are headers, and `header` writes out their merged cells.
`keys` and `axes` find the `runs` of years and of ages. `roles` sorts the other columns, and `body`
the other rows.
`layout` takes the numbers where years and ages meet, and `locate` joins the panels.
"""
