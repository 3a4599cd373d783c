"""One module a section of the report. `contents.SECTIONS` lists them."""
