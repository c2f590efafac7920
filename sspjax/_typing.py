"""Array annotations. `Annotated[Floats, "period letter"]` names the axes in order."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

# A word holds, for each period of a shift, the slot that is worked, or REST.
Words = NDArray[np.int16]
REST = -1
