"""Names for the array types that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Row = int | np.integer  # an index, as Python or NumPy gives it
Dates = NDArray[np.datetime64]
