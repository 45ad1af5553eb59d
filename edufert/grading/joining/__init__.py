"""`edufert marks`: from tables and `written` marks to one mark for each student.

`results` reads them, `matching` finds whose they are, and `totals` adds them up. `worksheets`
enters the totals in Moodle's or Canvas's file, whose other `cells` stay as they are.
"""
