from .assumptions import Assumptions as Assumptions
from .headline import forecast as forecast
from .headline import weekly_forecast as weekly_forecast
from .results import LEVELS as LEVELS
from .scoring import weighted_interval_score as weighted_interval_score
