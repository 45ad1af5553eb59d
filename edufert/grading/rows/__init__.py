"""From files to the rows of the table: whose a file is, and what a new grading keeps.

`students` reads the paths, `handed_in` sorts the files, and `attempts` picks the one that counts.
`table` reads and writes the rows, `edits` keeps the lecturer's entries, and `likeness` adds notes.
"""
