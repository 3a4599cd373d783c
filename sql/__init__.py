"""Every transformation, as plain SQL files."""

from pathlib import Path

FOLDER = Path(__file__).parent
