"""Where the tests look for files that are not ours to distribute. A test that misses its file is skipped."""

import os
from pathlib import Path

from .rig import ROOT

REFERENCES = Path(os.environ.get("DRIVE402_REFERENCES", ROOT.parent / "shared"))
