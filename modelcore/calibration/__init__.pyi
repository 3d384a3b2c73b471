from .comparison import compare as compare
from .fitting import fit as fit
from .options import FitOptions as FitOptions
from .posterior import sample_posterior as sample_posterior
