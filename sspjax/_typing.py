"""Array annotations. `Annotated[Floats, "period letter"]` names the axes in order."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

# A word holds, for each period of a shift, the slot that is worked, or REST. A tour tells its breaks from the
# time between its shifts, so a period is worked where its entry is 0 or more.
Words = NDArray[np.int16]
REST = -1
BREAK = -2
FIRST_MARK = -3  # after each shift of a tour stands this, less the number of the shift's template
