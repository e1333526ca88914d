"""From a buffered cycle to a baseline: every start, dispatch and end of the tower."""

from floorcycle.tower.baselining.kept import Kept
from floorcycle.tower.baselining.layout import lay_out
from floorcycle.tower.baselining.remedies import lay_out_or_explain

__all__ = ["Kept", "lay_out", "lay_out_or_explain"]
