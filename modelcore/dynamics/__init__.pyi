from .epidemic import simulate as simulate
from .model import Model as Model
