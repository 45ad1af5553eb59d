"""The parts of the pages: the `questions`, `finding` their answers, and `rendering` them safely.

`marking` makes the lecturer's page, whose script is in `static`. `frame` is what all pages share.
"""
