from .errors import InputError as InputError
from .observations import Observations as Observations
