"""A file's identity and versions.

A file is known by its name, and takes its history along when it is renamed. A copy of
anything loaded adds nothing. A changed file replaces its earlier version, apart from
the months that it has moved on from.
"""
