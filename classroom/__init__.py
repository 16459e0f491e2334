"""The class kit: students play a game in their browsers, on oTree. See docs/teaching.md.

``project/`` is an ordinary oTree project, which runs in an environment of its own and knows nothing
of `helpers`. The code beside it reads a game file, and writes a copy of that project for one class.
"""
