"""Whether the defaults recover a planted truth, and mean what they say.

A case takes `bench.scale` as its share of the full number of seeds.
"""

import sys
from pathlib import Path

# The tests hold a quick slice of each case, on the same synthetic books.
sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
